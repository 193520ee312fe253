"""The base of every value that is stored or printed as JSON."""

from pydantic import BaseModel, ConfigDict


class Record(BaseModel):
    """An immutable value that can be stored or printed as strict JSON, with no NaN or infinity."""

    model_config = ConfigDict(
        frozen=True, allow_inf_nan=False, serialize_by_alias=True, defer_build=True
    )
