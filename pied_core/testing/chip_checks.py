"""Checks for a `DeviceBackend`, whose compiled gates the conformance tests can inspect."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from pied_core.circuits import Cost
from pied_core.devices import Arrangement, Device, DeviceBackend, DeviceProgram
from pied_core.plugins import Program, Sweep
from pied_core.testing.bench import FOLDINGS, Bench, seeds_for
from pied_core.testing.cases import Case
from pied_core.testing.checks import check_counts, check_frequencies, check_probabilities, require
from pied_core.testing.reference import reference_probabilities

_ROUNDING = 1e-9


def twirled_program(case: Case, bench: Bench) -> DeviceProgram | None:
    """Compile a test circuit with 2 Pauli twirls; return None if the backend's options forbid it.

    Args:
        case: The circuit to compile.
        bench: The backend under test, which has a chip.
    """
    backend = cast(DeviceBackend, bench.backend)
    return None if backend.twirl_clash() else backend.arrange(case.circuit, Arrangement(twirl=2))


def variants(case: Case, bench: Bench) -> Iterator[tuple[str, Cost, DeviceProgram]]:
    """Yield a test circuit compiled in four ways: plain, folded, twirled, and folded and twirled.

    Each comes as (name, planned cost, compiled circuit). Versions that the backend does not
    support are left out.

    Args:
        case: The circuit to compile.
        bench: The backend under test, which has a chip.
    """
    for program in filter(None, (bench.program(case), twirled_program(case, bench))):
        forms = {"": program}
        if "folding" in bench.backend.abilities:
            forms[", folded"] = bench.backend.fold(program, FOLDINGS[0])
        for how, form in forms.items():
            placed = _placed(form, bench.backend.label)
            if placed.twirl:
                yield f"{case.name}{how}, twirled", placed.cost(), placed.twirled(1)
            else:
                yield f"{case.name}{how}", placed.cost(), placed


def check_placed(case: Case, program: Program, chip: Device) -> None:
    """Check that a compiled circuit uses only the chip's working gates.

    Also check that, simulated without noise, it gives the reference simulator's probabilities.

    Args:
        case: The case that was compiled.
        program: Its compiled program.
        chip: The chip's description.
    """
    program = _placed(program, chip.name)
    for gate in (*program.listing.instructions, *program.listing.at(case.times[0]).instructions):
        require(
            gate.name in chip.gates,
            f"{case.name} uses {gate.name}, which is not among the native gates of {chip.name}: "
            f"{', '.join(chip.gates)}.",
        )
        require(
            chip.supports(gate),
            f"{case.name} uses {gate.name} on the qubits {gate.qubits}, where {chip.name} has no "
            "working coupler or gate.",
        )
    times = np.array(case.times)
    expected = reference_probabilities(case.circuit, times)
    check_probabilities(case, program.ideal_probabilities(times), expected, _ROUNDING)


def check_copies(case: Case, program: DeviceProgram, bench: Bench) -> None:
    """Run a twirled test circuit, and check the counts of each copy of it on the chip.

    Args:
        case: The case that was compiled.
        program: The compiled circuit, which may have several copies side by side on the chip.
        bench: The backend under test.
    """
    times = np.array(case.times)
    if bench.remote:
        sent = program if bench.jobs.queue.limits.twirls_itself else program.twirled(1)
        (counts,) = bench.jobs.run([Sweep(sent, times)], bench.shots)[-1].counts
    else:
        counts = program.sample(times, bench.shots, seeds_for(case, 1))
        shape = (len(times), *[program.copies] * (program.copies > 1), case.circuit.outcomes)
        check_counts(counts, shape, bench.shots, remote=False)
    expected = reference_probabilities(case.circuit, times)
    for of_copy in counts.reshape(len(times), program.copies, -1).swapaxes(0, 1):
        check_frequencies(case, of_copy, expected, bench.tolerance)


def _placed(program: Program, name: str) -> DeviceProgram:
    if not isinstance(program, DeviceProgram):
        raise AssertionError(
            f"{name} is described, but `compile` gave a {type(program).__name__}, whose gates "
            "cannot be seen. Leave `compile` to DeviceBackend, and write `translate`."
        )
    return program
