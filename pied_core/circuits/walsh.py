"""Walsh synthesis: diagonal unitaries as products of Z-string rotations."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from pied_core.arrays import Floats
from pied_core.circuits.ir import Angle, WalshLayer, WalshTerm
from pied_core.errors import InputError

_ROUNDING = 1e-14


def walsh_coefficients(values: ArrayLike) -> Floats:
    """Return the coefficients c with values[k] = Σ_s c[s]·(−1)^(s·k), by a fast Walsh transform."""
    coefficients = np.array(values, dtype=float)
    size = len(coefficients)
    for level in range(size.bit_length() - 1):
        pairs = coefficients.reshape(-1, 2, 1 << level)
        pairs[:, 0], pairs[:, 1] = pairs[:, 0] + pairs[:, 1], pairs[:, 0] - pairs[:, 1]
    return np.asarray(coefficients / size)


def diagonal_layer(
    qubits: Sequence[int], phases: ArrayLike | None = None, rates: ArrayLike | None = None
) -> WalshLayer:
    """Build the layer that multiplies basis state k by exp(i·(phases[k] + rates[k]·t)).

    >>> diagonal_layer([0, 1], phases=[-0.5, 0.5, 0.5, -0.5]).terms
    (WalshTerm(qubits=(0, 1), angle=Angle(constant=1.0, rate=0.0)),)

    Args:
        qubits: The qubits that the layer acts on, the most significant bit first.
        phases: The phase of each basis state at t = 0, in radians. The default is 0.
        rates: How fast each phase grows with t. The default is 0.
    """
    constants, slopes = (_term_angles(values, len(qubits)) for values in (phases, rates))
    return WalshLayer(
        tuple(
            WalshTerm(_selected(qubits, mask), Angle(float(constants[mask]), float(slopes[mask])))
            for mask in range(1, 1 << len(qubits))
            if constants[mask] or slopes[mask]
        )
    )


def evolution_layer(
    first: Sequence[int], second: Sequence[int], omega: float, *, local_terms: bool = True
) -> WalshLayer:
    """Build U(t) = exp(−iωt·n_A·n_B), where n is a register's binary value plus one.

    With n = (d+1)/2 − Σ_j u_j·Z_j, the product n_A·n_B has one ZZ term for each pair of a qubit of
    A and a qubit of B, and one Z term for each qubit.

    Args:
        first: The qubits of register A, the most significant bit first.
        second: The qubits of register B, the most significant bit first.
        omega: The strength ω of the coupling.
        local_terms: Whether to include the one-qubit Z terms, which create no entanglement.
    """
    first_weights, second_weights = _z_weights(first), _z_weights(second)
    terms = [
        WalshTerm((a, b), Angle(rate=2 * omega * u * v))
        for b, v in second_weights.items()
        for a, u in first_weights.items()
    ]
    if local_terms:
        for weights, other in ((first_weights, second), (second_weights, first)):
            mean_level = (2 ** len(other) + 1) / 2
            terms += [
                WalshTerm((qubit,), Angle(rate=-2 * omega * mean_level * u))
                for qubit, u in weights.items()
            ]
    return WalshLayer(tuple(terms))


def _z_weights(register: Sequence[int]) -> dict[int, float]:
    return {qubit: 2.0 ** (len(register) - 2 - place) for place, qubit in enumerate(register)}


def _term_angles(values: ArrayLike | None, width: int) -> Floats:
    diagonal = np.zeros(1 << width) if values is None else np.asarray(values, dtype=float)
    if diagonal.shape != (1 << width,) or not np.isfinite(diagonal).all():
        raise InputError(f"A diagonal on {width} qubits takes {1 << width} finite numbers.")
    angles = -2 * walsh_coefficients(diagonal)
    # Angles that are only rounding errors are set to 0, since each term costs CNOTs.
    return np.where(np.abs(angles) > _ROUNDING * np.abs(diagonal).max(), angles, 0.0)


def _selected(qubits: Sequence[int], mask: int) -> tuple[int, ...]:
    return tuple(q for place, q in enumerate(qubits) if mask >> (len(qubits) - 1 - place) & 1)
