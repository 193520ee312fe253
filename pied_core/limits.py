"""The allowed range of each quantity. Options and stored files are checked against these."""

import re
from contextlib import suppress
from functools import cache
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, BeforeValidator, FiniteFloat, TypeAdapter, ValidationError

from pied_core.analysis.bounds import highest_number
from pied_core.errors import InputError, describe_invalid

LEAST_DIMENSION, MOST_DIMENSION = 4, 256
MOST_OTHER_DIMENSION = 1024
"""The largest dimension of register B, when register A is smaller."""
MOST_JOINT_DIMENSION = MOST_DIMENSION**2
"""The largest product A·B of the dimensions. The time grid has about half as many points."""
MOST_SHOTS = 10**12
MOST_BATCHES = 1000
MOST_COPIES = 64
MOST_SAMPLES = 2_000_000
"""The largest size of a run, counted as points × batches × noise scales × copies."""

Method = Literal["none", "self", "cfe", "zne"]
Rule = Literal["spectrum", "paper"]


def _within(name: str, least: float, most: float) -> AfterValidator:
    def check(value: float) -> float:
        if not least <= value <= most:
            raise InputError(f"{name} is {value!s:.40}; give a value from {least} to {most}.")
        return value

    return AfterValidator(check)


def _number(value: object) -> object:
    """Convert text such as "1e6" to an integer, and return anything else unchanged."""
    with suppress(ValueError):
        if isinstance(value, str) and float(value).is_integer():
            return int(float(value))
    return value


Limit = Annotated[int, _within("N", 2, highest_number(MOST_DIMENSION, MOST_OTHER_DIMENSION))]
Size = Annotated[int | float, _within("The dimension", LEAST_DIMENSION - 1, MOST_DIMENSION)]
Dimension = Annotated[int, _within("The dimension", LEAST_DIMENSION - 1, MOST_DIMENSION)]
Omega = Annotated[float, _within("ω", 1e-12, 1e12)]
Points = Annotated[int, _within("The number of points", 2, 200_000)]
Shots = Annotated[int, BeforeValidator(_number), _within("The number of shots", 1, MOST_SHOTS)]
Batches = Annotated[int, _within("The number of batches", 1, MOST_BATCHES)]
Seed = Annotated[int, _within("The seed", 0, 2**64)]
Scale = Annotated[float, _within("A noise scale", 1, 25)]
Noise = Annotated[float, _within("The noise", 0, 1)]
Confidence = Annotated[float, _within("The confidence", 0.5, 0.999999999)]
Workers = Annotated[int, _within("The number of workers", 1, 256)]
Time = Annotated[FiniteFloat, _within("The time", -1e100, 1e100)]
Copies = Annotated[int, _within("The number of copies", 1, MOST_COPIES)]
Twirl = Annotated[int, _within("The number of twirls", 0, 1000)]
_OtherDimension = Annotated[
    int, _within("The dimension B", LEAST_DIMENSION - 1, MOST_OTHER_DIMENSION)
]


def _both_dimensions(value: object) -> tuple[int, int]:
    sizes = (
        re.split("[x×]", value.lower())
        if isinstance(value, str)
        else np.ravel(np.array(value, dtype=object)).tolist()
    )
    if len(sizes) not in (1, 2) or not all(
        re.fullmatch(r" *-?\d{1,30}(\.0*)? *", str(s)) for s in sizes
    ):
        raise InputError(
            f"The dimension is {value!r:.40}; give a whole number such as 16, or two such as 8x32."
        )
    return checked(Dimension, sizes[0]), checked(_OtherDimension, sizes[-1])


Dimensions = Annotated[
    tuple[int, int],
    BeforeValidator(_both_dimensions, json_schema_input_type=int | tuple[int, int] | str),
]

_adapter = cache(TypeAdapter)


def checked(kind: Any, value: object) -> Any:
    """Convert `value` to the type `kind`, or raise an `InputError` that says what is wrong."""
    try:
        return _adapter(kind).validate_python(value)
    except ValidationError as error:
        problem = describe_invalid(error)
        raise InputError(problem if problem.endswith(".") else f"The option {problem}.") from None
