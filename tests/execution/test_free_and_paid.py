"""A free simulation and paid work share the loop over rounds, and nothing else."""

import sys
from contextlib import contextmanager
from pathlib import Path

import pied_core as pied
from pied_core.execution import paid
from support.chips import GridChip
from support.toy_queues import ChipVendor, SearchingQueue

PAID_FOLDER = str(Path(paid.__file__).parent)


@contextmanager
def paid_functions_called():
    called = set()

    def note(frame, event, argument):
        if frame.f_code.co_filename.startswith(PAID_FOLDER):
            called.add(frame.f_code.co_qualname)

    before = sys.gettrace()
    sys.settrace(note)
    try:
        yield called
    finally:
        sys.settrace(before)


def test_a_free_simulation_calls_no_code_for_paid_work(tmp_path):
    chip = GridChip(2, 4)
    with paid_functions_called() as called:
        pied.run(6, seed=1)
        assert pied.run(6, backend=chip, budget="300shots", seed=1, out=tmp_path).undecided
        assert pied.resume(tmp_path, backend=chip, budget=60).rounds > 1
        pied.analyze(tmp_path)
        pied.compare(6, backends=["numpy", "numpy"], seed=1)
    assert called == set()


def test_paid_work_calls_it(tmp_path):
    with paid_functions_called() as called:
        pied.run(6, backend=ChipVendor(SearchingQueue()), twirl=0, out=tmp_path, confirm=True)
    assert "Consent.require" in called


def test_a_command_opens_the_queue_once_however_many_rounds_it_buys(tmp_path):
    class Counting(ChipVendor):
        def queue(self):
            opened.append(self)
            return super().queue()

    opened, backend = [], Counting(SearchingQueue())
    options = {"backend": backend, "confirm": True}
    first = pied.run(6, budget="400shots", shots=20, twirl=1, seed=1, out=tmp_path, **options)
    assert (len(opened), first.rounds > 1) == (1, True)
    assert pied.resume(tmp_path, budget="800shots", **options).rounds > first.rounds
    assert len(opened) == 2
