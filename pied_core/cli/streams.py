"""Standard streams that cannot end a command: closed, full, or in a narrow encoding."""

import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from typing import TYPE_CHECKING, BinaryIO, TextIO

from pied_core.errors import RunError
from pied_core.stand_ins import STAND_INS

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


class _Outlet(io.RawIOBase):
    """Passes bytes on until the stream fails, and drops them from then on."""

    def __init__(self, stream: BinaryIO) -> None:
        self.stream = stream
        self.failure: OSError | None = None

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return self.stream.isatty()

    def fileno(self) -> int:
        return self.stream.fileno()

    def write(self, data: "ReadableBuffer") -> int:
        content = bytes(data)
        try:
            self.stream.write(content)
            self.stream.flush()
        except OSError as error:
            self.failure = error
            # Python flushes the stream once more as it exits, and would complain again.
            nowhere = os.open(os.devnull, os.O_WRONLY)
            os.dup2(nowhere, self.fileno())
            os.close(nowhere)
        return len(content)


@contextmanager
def steady_streams() -> Iterator[Callable[[], None]]:
    """Within this, printing always succeeds, so that work goes on and files are written.

    It yields a function that raises if standard output has failed. A reader that has left early,
    as `head` does, is no failure.
    """
    with ExitStack() as stack:
        out = stack.enter_context(redirect_stdout(_steady(sys.stdout, stack)))
        stack.enter_context(redirect_stderr(_steady(sys.stderr, stack)))

        def require_delivered() -> None:
            failure = getattr(getattr(out, "buffer", None), "failure", None)
            if failure and not isinstance(failure, BrokenPipeError):
                raise RunError(
                    f"Standard output cannot be written ({failure.strerror}); send it elsewhere."
                )

        yield require_delivered


def _steady(stream: TextIO | None, stack: ExitStack) -> TextIO:
    if stream is None:
        # The shell has closed it.
        return stack.enter_context(open(os.devnull, "w", errors=STAND_INS))  # noqa: PTH123
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    stream.flush()
    return io.TextIOWrapper(_Outlet(stream.buffer), stream.encoding, STAND_INS, write_through=True)
