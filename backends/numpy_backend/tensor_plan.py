"""Computing the array that a `Tensor` describes, and predicting the time and memory needed."""

from functools import cached_property

from pied_core.plugins import Floats

from .tensor import TIMES, Array, Tensor

_BYTES_PER_ENTRY = 16
_Schedule = list[tuple[Tensor, list[Tensor]]]
"""Each tensor to compute, with the tensors whose arrays can be freed once it is computed."""


class TensorPlan:
    """The order in which to compute a `Tensor` and its inputs, with the cost of doing so.

    A `Tensor` is a recipe for an array, so the cost is known before any memory is allocated.
    Tensors that do not depend on the time are computed only once, at the first evaluation.
    """

    def __init__(self, result: Tensor) -> None:
        self._result = result
        order = _inputs_first(result)
        timed = {TIMES}
        for tensor in order:
            if not timed.isdisjoint(tensor.inputs):
                timed.add(tensor)
        once = [tensor for tensor in order if tensor not in timed]
        each_time = [tensor for tensor in order if tensor in timed and tensor is not TIMES]
        kept = {result, *(source for tensor in each_time for source in tensor.inputs)}
        self._once = _schedule(once, kept)
        self._each_time = _schedule(each_time, {result})

        self.setup_work = sum(tensor.work for tensor in once)
        self.work_per_time = sum(tensor.work for tensor in each_time)
        self.setup_bytes = _peak_bytes(self._once)
        self.bytes_per_time = _peak_bytes(self._each_time)

    def evaluate(self, times: Floats) -> Array:
        """Compute the tensor: one row for each time, or one row if it does not depend on time."""
        return _run(self._each_time, {**self._constants, TIMES: times[:, None]})[self._result]

    @cached_property
    def _constants(self) -> dict[Tensor, Array]:
        return _run(self._once, {})


def _inputs_first(result: Tensor) -> list[Tensor]:
    """List tensors so that each follows its inputs. Recursion would fail on deep circuits."""
    order: dict[Tensor, None] = {}
    stack = [result]
    while stack:
        missing = [source for source in stack[-1].inputs if source not in order]
        if missing:
            stack.append(missing[0])
        else:
            order[stack.pop()] = None
    return list(order)


def _schedule(order: list[Tensor], kept: set[Tensor]) -> _Schedule:
    last_reader = {source: tensor for tensor in order for source in tensor.inputs}
    temporary = set(order) - kept
    return [
        (tensor, [s for s in temporary.intersection(tensor.inputs) if last_reader[s] is tensor])
        for tensor in order
    ]


def _peak_bytes(schedule: _Schedule) -> float:
    held = peak = 0.0
    for tensor, spent in schedule:
        held += tensor.size
        # The tensor is counted twice, to allow for NumPy's temporary arrays.
        peak = max(peak, held + tensor.size)
        held -= sum(source.size for source in spent)
    return peak * _BYTES_PER_ENTRY


def _run(schedule: _Schedule, arrays: dict[Tensor, Array]) -> dict[Tensor, Array]:
    for tensor, spent in schedule:
        inputs = (arrays[source] for source in tensor.inputs)
        arrays[tensor] = tensor.compute(*inputs).reshape(-1, 1 << len(tensor.axes))
        for source in spent:
            del arrays[source]
    return arrays
