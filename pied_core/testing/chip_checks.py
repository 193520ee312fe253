"""Checks for a `DeviceBackend`, whose compiled gates the kit can inspect."""

import numpy as np

from pied_core.devices import Device, DeviceProgram
from pied_core.plugins import Program, Sweep
from pied_core.testing.bench import Bench, seeds_for
from pied_core.testing.cases import Case
from pied_core.testing.checks import check_counts, check_frequencies, check_probabilities, require
from pied_core.testing.reference import reference_probabilities

_ROUNDING = 1e-9


def check_placed(case: Case, program: Program, chip: Device) -> None:
    """Check that a program uses only the chip's working gates, and is right without noise.

    Args:
        case: The case that was compiled.
        program: Its compiled program.
        chip: The chip's description.
    """
    if not isinstance(program, DeviceProgram):
        raise AssertionError(
            f"{chip.name} is described, but `compile` gave a {type(program).__name__}, whose gates "
            "cannot be seen. Leave `compile` to DeviceBackend, and write `translate`."
        )
    for gate in program.listing.instructions:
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
    """Run several twirled copies side by side, and check each copy's counts.

    Args:
        case: The case that was compiled.
        program: Its compiled program, with the copies.
        bench: The backend under test.
    """
    times = np.array(case.times)
    if bench.remote:
        sent = program if bench.jobs.queue.limits.twirls_itself else program.twirled(1)
        (counts,) = bench.jobs.run([Sweep(sent, times)], bench.shots)[-1].counts
    else:
        counts = program.sample(times, bench.shots, seeds_for(case, 1))
        shape = (len(times), program.copies, case.circuit.outcomes)
        check_counts(counts, shape, bench.shots, remote=False)
    expected = reference_probabilities(case.circuit, times)
    for copy in range(program.copies):
        check_frequencies(case, counts[:, copy], expected, bench.tolerance)
