"""What has happened in a network since a selection ran, or between two of its versions."""

import datetime

from consortia.model.common.document import Answer, Value


class DataChange(Answer):
    """One thing that differs between two versions of a network."""

    company: str | None = None
    resource: str | None = None
    field: str
    """A field such as `unit_cost`, a criterion's id, or else `company`, `offer`, `criteria` or `edges`."""
    before: Value = None
    """For a number or a rating, as is `after`."""
    after: Value = None
    detail: str


class Withdrawal(Answer):
    """A company has lately withdrawn from another project in the same network."""

    company: str
    selection_id: str
    """The repair that replaces it there."""
    reported_on: datetime.date
    detail: str
