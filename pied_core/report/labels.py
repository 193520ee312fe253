"""Titles and notes that the figures and the report share."""

from pathlib import PurePath

from pied_core.model.ran_on import RanOn, tagged
from pied_core.model.result import Result, effort_of, shot_sum
from pied_core.model.setup import registers_name
from pied_core.text import printable


def state_name(state: str) -> str:
    """Return a readable name for an initial state, or for two that are joined by "and".

    >>> state_name("spin:1.5707963267948966,0.0")
    'spin state (θ = 1.57, φ = 0)'
    >>> state_name("uniform and custom")
    'uniform state for A and custom state for B'
    """
    first, _, second = state.partition(" and ")
    if second:
        return f"{state_name(first)} for A and {state_name(second)} for B"
    kind, _, angles = state.partition(":")
    try:
        theta, phi = map(float, angles.split(","))
    except ValueError:
        return f"{state} state"
    return f"{kind} state (θ = {theta:.3g}, φ = {phi:.3g})"


def experiment_name(result: Result) -> str:
    """Return the registers, protocol and state, as in "d = 16, echo, uniform state"."""
    states = state_name(result.measurement.setup.states)
    return f"d = {registers_name(result.dimensions)}, {result.protocol}, {states}"


def source_name(result: Result) -> str:
    """Return where the data came from: the backend and device, or the name of the file."""
    origin = result.measurement.origin
    if origin.backend:
        return printable(str(origin))
    file = PurePath(result.provenance["source"]).name
    return printable(f"{origin}, {file}" if origin.device else file)


def title_of(result: Result, title: str | None) -> str:
    """Return `title`, or if it is None, a title with the experiment, its source and its shots."""
    if title is not None:
        return title
    source = tagged(source_name(result), result.ran_on)
    return "\n".join([experiment_name(result), f"{source}: {effort_of(result)}", *shot_sum(result)])


def origin_note(ran_on: RanOn) -> str:
    """Say what the data ran on. This goes above the legend, since titles are optional."""
    return {
        "processor": "Measured on a quantum processor.",
        "simulation": "Simulated; not hardware.",
        "unknown": "Data of unknown origin.",
    }[ran_on]


def qubits_before_and_after(result: Result) -> str:
    """Return the qubits of one copy as the circuit's figure draws it, and as it was compiled."""
    drawn = result.measurement.setup.circuit().width
    text = f"{drawn} qubits before compilation"
    if not result.layout or (used := len(result.layout[0])) == drawn:
        return text
    why = "the compiler saves" if used < drawn else "routing adds"
    return f"{text}, and {used} on the chip ({why} {abs(used - drawn)})"


def qubit_count(result: Result) -> int:
    """Return how many of a chip's qubits all copies of the circuit used together."""
    return sum(map(len, result.layout or ()))


def mitigation_note(result: Result) -> str:
    """Return a sentence that names the mitigation, for the legend, since titles are optional."""
    text = str(result.mitigation)
    return f"{text[0].upper()}{text[1:]}."


def is_mitigated(result: Result) -> bool:
    return result.mitigation.method != "none"
