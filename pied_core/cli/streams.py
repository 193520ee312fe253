"""Keeps a command running when standard output or error is closed, full, or lacks Unicode."""

import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from typing import TYPE_CHECKING, BinaryIO, TextIO, cast

from pied_core.errors import RunError
from pied_core.files import STANDARD_ERROR, STANDARD_OUTPUT
from pied_core.stand_ins import STAND_INS

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


class _TolerantWriter(io.RawIOBase):
    """Writes to a stream. After a failure it records the error and discards further output."""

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
def tolerant_streams() -> Iterator[Callable[[], None]]:
    """Make printing never raise inside the block, so that a run finishes and saves its files.

    Yields:
        A function that raises `RunError` if writing to standard output has failed. A pipe that was
            closed early, as by `head`, does not count as a failure.
    """
    # If the shell closed descriptor 0, 1 or 2, the next file opened would take that number and
    # receive whatever is printed. So those numbers are filled with the null device.
    while (spare := os.open(os.devnull, os.O_RDWR)) <= STANDARD_ERROR:
        os.set_inheritable(spare, True)
    os.close(spare)
    with ExitStack() as stack:
        out = stack.enter_context(redirect_stdout(_tolerant(sys.stdout, stack)))
        stack.enter_context(redirect_stderr(_tolerant(sys.stderr, stack)))

        def require_delivered() -> None:
            failure = getattr(getattr(out, "buffer", None), "failure", None)
            if failure and not isinstance(failure, BrokenPipeError):
                raise RunError(
                    f"Standard output cannot be written ({failure.strerror}); send it elsewhere."
                )

        yield require_delivered


@contextmanager
def standard_output_as(stream: TextIO, descriptor: int) -> Iterator[tuple[TextIO, int]]:
    """Redirect standard output, and yield the stream and the descriptor that it had before.

    Python prints to the stream. Compiled libraries and child processes print to the descriptor.
    """
    former = sys.stdout, os.dup(STANDARD_OUTPUT)
    try:
        os.dup2(descriptor, STANDARD_OUTPUT)
        with redirect_stdout(stream):
            yield former
    finally:
        os.dup2(former[1], STANDARD_OUTPUT)
        os.close(former[1])


def _tolerant(stream: TextIO | None, stack: ExitStack) -> TextIO:
    """Wrap a stream so that it ignores write errors and spells out symbols that it lacks."""
    if stream is None:
        # The shell has closed it.
        return stack.enter_context(open(os.devnull, "w", errors=STAND_INS))  # noqa: PTH123
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    stream.flush()
    outlet = cast(BinaryIO, _TolerantWriter(stream.buffer))
    return io.TextIOWrapper(outlet, stream.encoding, STAND_INS, write_through=True)
