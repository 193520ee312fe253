"""The executor that the options ask for: the caller's own, or one on a Dask cluster."""

import logging
import multiprocessing
import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager
from importlib.machinery import ModuleSpec
from importlib.util import find_spec

from pied_core.errors import InputError, RunError
from pied_core.options import ExecutionOptions
from pied_core.plugins.install_hint import install_command

_CONNECT_SECONDS = 10
_WAYS = ("workers", "scheduler", "executor")


def require_usable(options: ExecutionOptions, *, remote: bool) -> None:
    """Refuse a way of running that cannot serve, before any work is done."""
    if options.executor and getattr(multiprocessing.current_process(), "_inheriting", False):
        # This is a worker of the user's pool, and it is running their script again. It leaves
        # without a traceback, and the script's own process names the missing guard.
        raise SystemExit(1)
    asked = [way for way in _WAYS if way in options.given()]
    if len(asked) > 1:
        raise InputError(f"Both {asked[0]} and {asked[1]} say where to run; give one of them.")
    if asked and remote:
        raise InputError(f"A remote device does its own work; leave out --{asked[0]}.")
    if asked and not options.executor and not find_spec("distributed"):
        raise InputError(f"--{asked[0]} needs Dask. Run: {install_command('dask')}")


@contextmanager
def open_executor(options: ExecutionOptions) -> Iterator[Executor | None]:
    """Yields the executor, or None if the work is to be done in this process."""
    if not (options.workers or options.scheduler):
        with _naming_the_guard():
            yield options.executor
        return
    from distributed import Client, LocalCluster

    with ExitStack() as stack:
        if options.workers:
            stack.enter_context(_script_hidden_from_workers())
        cluster = options.scheduler or stack.enter_context(
            LocalCluster(
                n_workers=options.workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
                silence_logs=logging.CRITICAL,
            )
        )
        try:
            client = Client(cluster, timeout=_CONNECT_SECONDS, set_as_default=False)
        except ValueError as error:
            raise InputError(
                f"{cluster!r} is no scheduler address ({error}); write it as tcp://HOST:8786."
            ) from error
        except OSError as error:
            raise RunError(
                f"No Dask scheduler answers at {cluster}; check that it runs."
            ) from error
        yield stack.enter_context(client).get_executor(pure=False)


@contextmanager
def _script_hidden_from_workers() -> Iterator[None]:
    """A new process runs the user's script again, which repeats all that no guard protects.

    Our workers need nothing from the script, and Python leaves out a module that is named __main__.
    """
    script = sys.modules["__main__"]
    own = getattr(script, "__spec__", None)
    script.__spec__ = ModuleSpec("__main__", None)
    try:
        yield
    finally:
        script.__spec__ = own


@contextmanager
def _naming_the_guard() -> Iterator[None]:
    """The user's own pool may need their script, so it cannot be hidden from that."""
    try:
        yield
    except RunError as error:
        if not isinstance(error.__cause__, BrokenProcessPool):
            raise
        raise RunError(
            f"{error} A script that starts processes must keep its work under "
            '`if __name__ == "__main__":`.'
        ) from None
