"""Lazy tensors: recipes for arrays, whose size and cost are known before anything is allocated."""

import functools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Axis = tuple[int, int]
"""A qubit and one of its two sides: ket and bra, or the X and Z bits of a Pauli matrix."""

KET = X_BIT = 0
BRA = Z_BIT = 1

_WALSH_BITS = 4
_PRODUCTS_PER_STEP = 10


def axes_of(qubits: Iterable[int], side: int) -> tuple[Axis, ...]:
    return tuple((qubit, side) for qubit in qubits)


def matrix_axes(qubits: Sequence[int]) -> tuple[Axis, ...]:
    return axes_of(qubits, KET) + axes_of(qubits, BRA)


def entries(axis_count: int) -> float:
    """Return 2^axis_count as a float, capped so that it does not overflow."""
    return 2.0 ** min(axis_count, 1000)


@dataclass(frozen=True, eq=False, repr=False)
class Tensor:
    """An array that has not been computed yet, with an axis of length 2 for each of `axes`.

    `compute` makes the array from the arrays of `inputs`, which it must not change. Each array has
    one flat row for each time, or a single row if it does not depend on time. The first of `axes`
    is the most significant.
    """

    axes: tuple[Axis, ...]
    compute: Callable[..., Array]
    inputs: tuple["Tensor", ...] = ()
    extra_work: float = 0
    """How many numbers `compute` reads and writes besides one pass over its largest array."""

    @property
    def size(self) -> float:
        return entries(len(self.axes))

    @property
    def work(self) -> float:
        """The cost of computing the array for one time point, in numbers read and written."""
        return max(tensor.size for tensor in (self, *self.inputs)) + self.extra_work

    @property
    def qubits(self) -> tuple[int, ...]:
        return tuple(dict.fromkeys(qubit for qubit, _ in self.axes))

    def mapped(self, function: Callable[[Array], Array]) -> "Tensor":
        """Apply a function to the tensor's array. The function must leave the axes as they are."""
        return Tensor(self.axes, function, (self,))

    def led_by(self, leading: Sequence[Axis]) -> "Tensor":
        """Transpose the tensor so that the axes `leading` come first."""
        axes = tuple(dict.fromkeys((*leading, *self.axes)))
        if axes == self.axes:
            return self

        def transpose(rows: Array) -> Array:
            order = [1 + self.axes.index(axis) for axis in axes]
            return rows.reshape(-1, *[2] * len(axes)).transpose(0, *order)

        return Tensor(axes, transpose, (self,))

    def transformed(self, matrix: "Tensor", axes: Sequence[Axis]) -> "Tensor":
        """Apply a square matrix to the given axes."""
        source, side = self.led_by(axes), 1 << len(axes)

        def multiply(rows: Array, matrices: Array) -> Array:
            return matrices.reshape(-1, side, side) @ rows.reshape(len(rows), side, -1)

        return Tensor(source.axes, multiply, (source, matrix), product_work(self, len(axes)))

    def times(self, other: "Tensor") -> "Tensor":
        """Multiply elementwise, with broadcasting. Axes that only `other` has come first."""
        parts = set(self.axes), set(other.axes)
        axes = (*(axis for axis in other.axes if axis not in parts[0]), *self.axes)
        other = other.led_by([axis for axis in axes if axis in parts[1]])
        shapes = [[2 if axis in part else 1 for axis in axes] for part in parts]

        def multiply(left: Array, right: Array) -> Array:
            return np.asarray(left.reshape(-1, *shapes[0]) * right.reshape(-1, *shapes[1]))

        return Tensor(axes, multiply, (self, other))

    def gathered(self, places: "Tensor") -> "Tensor":
        """Pick the entries at the flat indices `places`, which must not depend on time."""
        return Tensor(places.axes, lambda rows, at: rows.take(at[0], axis=1), (self, places))

    def summed_to(self, axes: Sequence[Axis]) -> "Tensor":
        """Sum over all the axes except `axes`."""
        return Tensor(
            tuple(axes),
            lambda rows: rows.reshape(len(rows), 1 << len(axes), -1).sum(axis=2),
            (self.led_by(axes),),
        )

    def walsh_transformed(self, axis_count: int) -> "Tensor":
        """Apply the Walsh transform Σ_k (−1)^(s·k)·entry[k] to the first `axis_count` axes."""
        return Tensor(
            self.axes,
            lambda rows: walsh_transform(rows, axis_count),
            (self,),
            self.size * axis_count / _WALSH_BITS,
        )


def product_work(tensor: Tensor, axis_count: int) -> float:
    """Estimate the cost of multiplying a tensor by a matrix of side 2^axis_count.

    The unit is the cost of reading and writing one number.
    """
    return entries(len(tensor.axes) + axis_count) / _PRODUCTS_PER_STEP


def constant(axes: tuple[Axis, ...], values: ArrayLike) -> Tensor:
    return Tensor(axes, lambda: np.reshape(values, (1, -1)))


TIMES = constant((), 0.0)
"""A placeholder for the column of times, which `TensorPlan.evaluate` fills in."""


def clock(ticking: bool) -> Tensor:
    """Return the placeholder for the values of t if `ticking`, and otherwise the constant t = 0."""
    return TIMES if ticking else constant((), 0.0)


def outer_product(tensors: Iterable[Tensor]) -> Tensor:
    # NumPy is quickest when the long axis comes last.
    return functools.reduce(Tensor.times, sorted(tensors, key=lambda tensor: -tensor.size))


def walsh_transform(rows: Array, bits: int) -> Array:
    """Apply the unnormalised Walsh transform to the leading `bits` bits of each row's index."""
    # The transform is real, so real and imaginary parts are treated as separate real columns.
    values = np.ascontiguousarray(rows).view(float)
    for done in range(0, bits, _WALSH_BITS):
        index = np.arange(1 << min(_WALSH_BITS, bits - done))
        signs = 1.0 - 2.0 * (np.bitwise_count(index[:, None] & index) & 1)
        values = values.reshape(len(rows) << done, len(signs), -1)
        values = values[..., 0] @ signs if values.shape[2] == 1 else signs @ values
    return values.reshape(len(rows), -1).view(rows.dtype)
