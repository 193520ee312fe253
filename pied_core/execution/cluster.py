"""Opening the executor that runs a simulation: the caller's own, or one on a Dask cluster."""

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
from pied_core.model.target import Target
from pied_core.options import ExecutionOptions
from pied_core.plugins.install_hint import install_command

_CONNECT_SECONDS = 10
_WAYS = ("workers", "scheduler", "executor")


def require_usable(options: ExecutionOptions, target: Target) -> None:
    """Refuse workers, a scheduler or an executor that cannot be used for this backend."""
    if options.executor and getattr(multiprocessing.current_process(), "_inheriting", False):
        # This process is a worker of the user's pool, and is running their script again because it
        # lacks `if __name__ == "__main__"`. It exits quietly, and the main process explains.
        raise SystemExit(1)
    asked = [way for way in _WAYS if way in options.given()]
    if len(asked) > 1:
        raise InputError(f"Both {asked[0]} and {asked[1]} say where to run; give one of them.")
    if asked and target.paid:
        raise InputError(f"Workers only run simulations, not paid jobs; leave out --{asked[0]}.")
    if asked and not options.executor and not find_spec("distributed"):
        raise InputError(f"--{asked[0]} needs Dask. Run: {install_command('dask')}")
    if asked and target.from_object:
        raise InputError(
            "Workers open their backend by name, and this one was given as an object; "
            "leave out workers, scheduler and executor, the options for running in parallel."
        )


@contextmanager
def open_executor(options: ExecutionOptions) -> Iterator[Executor | None]:
    """Yield the executor that the options ask for, or None to work in this process."""
    if not (options.workers or options.scheduler):
        with _explaining_a_broken_pool():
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
                f"{cluster!r} is not the address of a scheduler ({error}); write it as tcp://HOST:8786."
            ) from error
        except OSError as error:
            raise RunError(
                f"No Dask scheduler answers at {cluster}; check that it runs."
            ) from error
        yield stack.enter_context(client).get_executor(pure=False)


@contextmanager
def _script_hidden_from_workers() -> Iterator[None]:
    """Stop new worker processes from running the user's script again.

    Python imports the main script in each new process, unless its module spec is named `__main__`.
    Our workers need nothing from the script, so it is given that name for the time being.
    """
    script = sys.modules["__main__"]
    own = getattr(script, "__spec__", None)
    script.__spec__ = ModuleSpec("__main__", None)
    try:
        yield
    finally:
        script.__spec__ = own


@contextmanager
def _explaining_a_broken_pool() -> Iterator[None]:
    """If the user's process pool breaks, name the usual cause: a script with no main guard."""
    try:
        yield
    except RunError as error:
        if not isinstance(error.__cause__, BrokenProcessPool):
            raise
        raise RunError(
            f"{error} A script that starts processes must keep its work under "
            '`if __name__ == "__main__":`.'
        ) from None
