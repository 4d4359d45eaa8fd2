"""The base classes and field types of every document."""

import datetime
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, PlainSerializer, PlainValidator, WithJsonSchema

LARGEST = 1e15
"""No number is larger, so that sums and squares of numbers stay finite."""


class Document(BaseModel):
    """What a user sends. An unknown field is a fault, and only what was given is written back."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        # Cached values would lie all over a large document's memory, and keep it from being given back.
        cache_strings="keys",
        serialize_by_alias=True,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    def to_json(self) -> bytes:
        """JSON with only the fields that were given and are not null."""
        return self.model_dump_json(exclude_unset=True, exclude_none=True).encode()

    def to_data(self) -> dict[str, Any]:
        """As `to_json`, but decoded."""
        return self.model_dump(mode="json", exclude_unset=True, exclude_none=True)


class Answer(BaseModel):
    """What the system sends. Unknown fields are ignored, so a replica can read a newer one's answers."""

    model_config = ConfigDict(serialize_by_alias=True, use_attribute_docstrings=True, defer_build=True)

    def to_json(self) -> bytes:
        """JSON with every field that is not null, including defaults."""
        return self.model_dump_json(exclude_none=True).encode()

    def to_data(self) -> dict[str, Any]:
        """As `to_json`, but decoded."""
        return self.model_dump(mode="json", exclude_none=True)


def is_number(value: object) -> bool:
    """Whether this is a usable number: not a boolean, not NaN and not huge."""
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) <= LARGEST


def _date(value: object) -> datetime.date:
    if type(value) is datetime.date:
        return value
    try:
        return datetime.date.fromisoformat(value if isinstance(value, str) and "-" in value else "")
    except ValueError:
        raise ValueError("must be a date such as 2027-03-01") from None


def _time(value: Any) -> float | datetime.date:
    try:
        return float(value) if is_number(value) else _date(value)
    except ValueError:
        raise ValueError("must be a day number, or a date such as 2027-03-01") from None


def _written(time: float | datetime.date) -> float | str:
    return time.isoformat() if isinstance(time, datetime.date) else time


_DATE_SCHEMA = {"type": "string", "format": "date"}
_NUMBER_SCHEMA = {"type": "number"}
_INTERVAL_SCHEMA = {"type": "array", "items": _NUMBER_SCHEMA, "minItems": 2, "maxItems": 2}
_VALUE_SCHEMAS = [_NUMBER_SCHEMA, _INTERVAL_SCHEMA, {"type": "boolean"}, {"type": "string"}, {"type": "null"}]

Id = Annotated[str, Field(min_length=1, max_length=200)]
Text = Annotated[str, Field(max_length=1000)]
Flag = Annotated[bool, Field(strict=True)]
Number = Annotated[float, Field(strict=True, ge=-LARGEST, le=LARGEST)]
NonNegative = Annotated[float, Field(strict=True, ge=0, le=LARGEST)]
Positive = Annotated[float, Field(strict=True, gt=0, le=LARGEST)]
Probability = Annotated[float, Field(strict=True, ge=0, le=1)]
Count = Annotated[int, Field(strict=True, ge=1, lt=2**31)]
Seed = Annotated[int, Field(strict=True, ge=0, lt=2**63)]
Date = Annotated[
    datetime.date, PlainValidator(_date), PlainSerializer(_written), WithJsonSchema(_DATE_SCHEMA)
]
Time = Annotated[
    float | datetime.date,
    PlainValidator(_time),
    PlainSerializer(_written),
    WithJsonSchema({"anyOf": [_NUMBER_SCHEMA, _DATE_SCHEMA]}),
]
Value = Annotated[Any, WithJsonSchema({"anyOf": _VALUE_SCHEMAS})]
"""A rating. Its criterion decides what it may be, so `Scale` checks it. Null is a missing value."""
Operand = Annotated[
    Any, WithJsonSchema({"anyOf": [*_VALUE_SCHEMAS, {"type": "array", "items": {"anyOf": _VALUE_SCHEMAS}}]})
]
"""What a rating is compared with: a `Value`, or a list of them."""
