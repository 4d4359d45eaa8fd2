"""Applies the JSON Patch edits of a relaxation to a request."""

from collections.abc import Iterable
from typing import Any

from consortia.model.schema.diagnosis import Edit
from consortia.model.schema.request import Request


def in_order(edits: Iterable[Edit]) -> list[Edit]:
    """Sort the edits so that list items are removed last and from the end, and no removal shifts an index."""

    def position(edit: Edit) -> tuple[bool, int]:
        last = edit.path.rpartition("/")[2]
        return (True, -int(last)) if last.isdigit() else (False, 0)

    return sorted(edits, key=position)


def patched(request: Request, edits: Iterable[Edit]) -> Request:
    """A new request with the edits applied. It shares the network, which edits never touch."""
    data = request.model_dump(mode="json", exclude={"network"}, exclude_unset=True)
    for edit in in_order(edits):
        *parents, last = (int(part) if part.isdigit() else part for part in edit.path.split("/")[1:])
        holder: Any = data
        for part in parents:
            holder = holder[part]
        if edit.op == "add":
            holder[last] = edit.value
        else:
            del holder[last]
    return Request.model_validate(data).model_copy(update={"network": request.network})
