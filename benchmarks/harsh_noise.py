"""The flaws of a harsh chip, and what they do to the gates that are placed on it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from benchmarks.harsh_simulation import PAULIS, Step, channel, narrow_order, simulate, twirls_of
from pied_core.arrays import Complexes, Floats
from pied_core.devices import Instruction, Listing

_X, _Z = PAULIS[[1, 3]]
# In radians for each unit of t: up to two swings in a sweep at the usual ω.
_FASTEST_DRIFT = 0.4
_CZ = np.diag([1, 1, 1, -1 + 0j])
_ZZ, _ZI, _IZ = np.array([[1, -1, -1, 1], [1, 1, -1, -1], [1, -1, 1, -1]])


@dataclass(frozen=True)
class Flaws:
    """How bad a chip is. An angle is a spread, from which each qubit or coupler draws its own.

    Attributes:
        coherent: The ZZ, ZI and IZ angles after each CZ, in radians. Each qubit's drive is off by
            a share of a quarter of this. A twirl randomises the angles, but not the drive.
        crosstalk: The ZZ angle between a qubit in a CZ and its idle neighbour.
        detuning: The Z angle of a qubit for each layer of gates that it waits. It is not twirled.
        stretch: The share by which each rotation that follows the time is off. It shifts the
            frequencies. A chip that makes such rotations in software has none.
        depolarising: The chance that a CZ leaves its qubits fully mixed.
        dephasing: The chance of a phase flip for each layer that a qubit waits.
        relaxation: The chance that a qubit decays to 0 in each layer, busy or not.
        readout: The chance that a 1 is read as 0. A 0 is misread a quarter as often.
        drift: The share of the signal that comes and goes, slowly, in all copies together.
    """

    coherent: float = 0.0
    crosstalk: float = 0.0
    detuning: float = 0.0
    stretch: float = 0.0
    depolarising: float = 0.0
    dephasing: float = 0.0
    relaxation: float = 0.0
    readout: float = 0.0
    drift: float = 0.0

    @classmethod
    def harsh(cls, coherent: float) -> "Flaws":
        """Every flaw of a superconducting chip, somewhat worse than on a good one."""
        return cls(
            coherent=coherent,
            crosstalk=0.015,
            detuning=0.005,
            depolarising=0.002,
            dephasing=0.0005,
            relaxation=0.0005,
            readout=0.02,
            drift=0.02,
        )


@dataclass(frozen=True)
class Chip:
    """A line of qubits, whose flaws are fixed by the seed."""

    flaws: Flaws
    seed: int
    size: int

    @cached_property
    def _draws(self) -> dict[str, Floats]:
        """Unit normal numbers for each qubit, or for the coupler to the next qubit."""
        names = ("zz", "zi", "iz", "drive", "crosstalk", "detuning", "stretch", "quality")
        values = np.random.default_rng(self.seed).standard_normal((self.size, len(names)))
        return dict(zip(names, values.T, strict=True))

    def wear(self, qubit: int) -> float:
        """Return the factor by which a qubit's incoherent errors exceed the typical ones."""
        return float(np.exp(0.4 * self._draws["quality"][qubit]))

    def probabilities(
        self, listing: Listing, t: Floats, twirl: Sequence[int] | bool = False
    ) -> Floats:
        """Return the outcome probabilities of native gates at each time.

        `twirl` is True for the mean over all Pauli randomisations. Or it holds a seed for each
        time, which picks one randomisation.
        """
        steps = narrow_order(list(self._steps(listing, t)))
        if self.flaws.crosstalk:
            steps = list(self._with_crosstalk(steps))
        if twirl:
            steps = list(_twirled(steps, twirl))
        outcomes = simulate(_merged(steps), listing.measured, len(t))
        return np.asarray(outcomes + self._drift(t)[:, None] * (1 / outcomes.shape[1] - outcomes))

    def _drift(self, t: Floats) -> Floats:
        """Return the fraction of the signal lost to drift at each time, for times run in order."""
        rate, phase = np.random.default_rng([self.seed, 1]).uniform(0, [_FASTEST_DRIFT, 2 * np.pi])
        return np.asarray(self.flaws.drift * (1 + np.sin(rate * t + phase)))

    def _steps(self, listing: Listing, t: Floats) -> Iterator[Step]:
        layers = Counter[int]()
        for gate in listing.instructions:
            if len(gate.qubits) == 1:
                yield self._one_qubit_gate(gate, t)
                continue
            low, high = sorted(gate.qubits)
            now = max(layers[low], layers[high])
            for qubit in gate.qubits:
                # A qubit is prepared just in time for its first CZ, so it does not wait for that.
                if layers[qubit] and now > layers[qubit]:
                    yield self._waiting(qubit, now - layers[qubit])
                layers[qubit] = now + 1
            yield Step((low, high), channel(_CZ))
            yield Step((low, high), self._error_of_cz(low), twirls=True)
        yield from map(self._misreading, listing.measured)

    def _with_crosstalk(self, steps: Sequence[Step]) -> Iterator[Step]:
        """A CZ disturbs those neighbours that are between their own first and last CZ."""
        gates = [(place, step) for place, step in enumerate(steps) if step.twirls]
        last = {qubit: place for place, step in gates for qubit in step.qubits}
        first = {qubit: place for place, step in gates[::-1] for qubit in step.qubits}
        for place, step in enumerate(steps):
            yield step
            if not step.twirls:
                continue
            low, high = step.qubits
            for neighbour, coupler in ((low - 1, low - 1), (high + 1, high)):
                if neighbour in first and first[neighbour] < place < last[neighbour]:
                    angle = self.flaws.crosstalk * self._draws["crosstalk"][coupler]
                    yield Step((coupler, coupler + 1), channel(_phases(angle * _ZZ)), twirls=True)

    def _one_qubit_gate(self, gate: Instruction, t: Floats) -> Step:
        (qubit,), (angle,) = gate.qubits, gate.angles
        if gate.name == "rx":
            drive = 1 + self.flaws.coherent / 4 * self._draws["drive"][qubit]
            return Step(gate.qubits, channel(_rotation(_X, drive * angle.constant)))
        if not angle.rate:
            return Step(gate.qubits, channel(_rotation(_Z, angle.constant)))
        stretch = 1 + self.flaws.stretch * self._draws["stretch"][qubit]
        turns = _rotation(_Z, angle.constant + stretch * angle.rate * t)
        return Step(gate.qubits, channel(turns), np.arange(len(t)))

    def _error_of_cz(self, low: int) -> Floats:
        zz, zi, iz = (self.flaws.coherent * self._draws[name][low] for name in ("zz", "zi", "iz"))
        kept = np.diag([1] + [1 - self.flaws.depolarising * self.wear(low)] * 15)
        decay = np.kron(self._decay(low, 1), self._decay(low + 1, 1))
        return np.asarray(decay @ kept @ channel(_phases(zz * _ZZ + zi * _ZI + iz * _IZ)))

    def _waiting(self, qubit: int, layers: int) -> Step:
        angle = layers * self.flaws.detuning * self._draws["detuning"][qubit]
        coherence = (1 - 2 * self.flaws.dephasing * self.wear(qubit)) ** layers
        dephased = np.diag([1, coherence, coherence, 1]) @ channel(_rotation(_Z, angle))
        return Step((qubit,), self._decay(qubit, layers) @ dephased)

    def _decay(self, qubit: int, layers: int) -> Floats:
        kept = (1 - self.flaws.relaxation * self.wear(qubit)) ** layers
        return channel(np.diag([1, np.sqrt(kept)]), np.array([[0, np.sqrt(1 - kept)], [0, 0]]))

    def _misreading(self, qubit: int) -> Step:
        down = self.flaws.readout * self.wear(qubit)
        up = down / 4
        matrix = np.diag([1, 0, 0, 1 - down - up])
        matrix[3, 0] = down - up
        return Step((qubit,), matrix)


def _rotation(pauli: Complexes, angle: Floats | float) -> Complexes:
    half = np.asarray(angle)[..., None, None] / 2
    return np.asarray(np.cos(half) * np.eye(2) - 1j * np.sin(half) * pauli)


def _phases(angles: Floats) -> Complexes:
    return np.diag(np.exp(-0.5j * angles))


def _twirled(steps: Sequence[Step], seeds: Sequence[int] | bool) -> Iterator[Step]:
    each = () if isinstance(seeds, bool) else seeds
    picks = np.array([np.random.default_rng(seed).integers(16, size=len(steps)) for seed in each])
    for place, step in enumerate(steps):
        if not step.twirls:
            yield step
        elif len(picks):
            yield Step(step.qubits, twirls_of(step.matrices), picks[:, place])
        else:
            yield Step(step.qubits, twirls_of(step.matrices).mean(axis=0))


def _merged(steps: Sequence[Step]) -> list[Step]:
    """Merge each step into the previous one on its qubits, unless both depend on the time."""
    merged: list[Step] = []
    latest: dict[int, int] = {}
    for step in steps:
        places = {latest.get(qubit, -1) for qubit in step.qubits}
        place = places.pop()
        if places or place < 0 or not (step.choice is None or merged[place].choice is None):
            latest.update(dict.fromkeys(step.qubits, len(merged)))
            merged.append(step)
            continue
        qubits, earlier, choice, _ = merged[place]
        later = step.matrices
        if len(step.qubits) < len(qubits):
            is_first = step.qubits[0] == qubits[0]
            later = np.asarray(np.kron(later, np.eye(4)) if is_first else np.kron(np.eye(4), later))
        merged[place] = Step(qubits, later @ earlier, step.choice if choice is None else choice)
    return merged
