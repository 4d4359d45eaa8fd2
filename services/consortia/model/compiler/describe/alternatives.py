"""A selection's alternatives, kept as plain data until one is read."""

from collections.abc import Sequence
from typing import Any, overload

import orjson

from consortia.model.common.document import Answer
from consortia.model.schema.alternative import Alternative


class Alternatives(Sequence[Alternative]):
    """Most are only stored, and to make documents of them would take longer than to find them.

    `fields` holds each one's fields, of the exact types. They may be changed until it is first read.
    """

    def __init__(self, fields: Sequence[dict[str, Any]] = ()) -> None:
        self.fields = fields
        self.ids: list[str] = [own["id"] for own in fields]
        self._documents: dict[int, Alternative] = {}

    def __len__(self) -> int:
        return len(self.fields)

    @overload
    def __getitem__(self, index: int) -> Alternative: ...

    @overload
    def __getitem__(self, index: slice) -> list[Alternative]: ...

    def __getitem__(self, index: int | slice) -> Alternative | list[Alternative]:
        rows = range(len(self))[index]
        if isinstance(rows, range):
            return [self[row] for row in rows]
        if rows not in self._documents:
            self._documents[rows] = Alternative.model_validate(self.fields[rows])
        return self._documents[rows]

    def to_json(self) -> list[bytes]:
        """Each one's JSON. A part that several share, such as an assignment, is written once."""
        written: dict[int, orjson.Fragment] = {}

        def write_part(part: Answer) -> orjson.Fragment:
            if id(part) not in written:
                written[id(part)] = orjson.Fragment(part.to_json())
            return written[id(part)]

        return [
            self._documents[row].to_json()
            if row in self._documents
            else orjson.dumps({name: value for name, value in own.items() if value is not None}, write_part)
            for row, own in enumerate(self.fields)
        ]
