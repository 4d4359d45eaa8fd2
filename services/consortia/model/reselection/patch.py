"""JSON Patch on a request, in the three operations that a person or a diagnosis needs."""

import copy
from collections.abc import Sequence
from typing import Any

from consortia.model.common.faults import Fault, InvalidInput, pointer, quoted
from consortia.model.schema.operation.revision import PatchStep


def apply_patch(request: dict[str, Any], steps: Sequence[PatchStep]) -> None:
    """Apply add, remove and replace steps in place. Raises `InvalidInput` at the first that fails."""
    for index, step in enumerate(steps):
        root, *path = (part.replace("~1", "/").replace("~0", "~") for part in step.path.split("/"))
        try:
            if root or not path or path[0] in ("network", "network_id"):
                raise ValueError("must lead into the request, and not to its network")
            if step.op != "remove" and "value" not in step.model_fields_set:
                raise ValueError(f"{step.op} needs a value")
            _apply(request, path, step)
        except LookupError:
            detail = f"the request has nothing at {quoted(step.path)}"
            raise InvalidInput([Fault(pointer("patch", index, "path"), detail)]) from None
        except ValueError as error:
            raise InvalidInput([Fault(pointer("patch", index), str(error))]) from None


def _apply(holder: Any, path: list[str], step: PatchStep) -> None:
    for part in path[:-1]:
        holder = holder[_key(holder, part)]
    key = _key(holder, path[-1])
    if step.op != "add":
        del holder[key]
    if step.op == "remove":
        return
    if isinstance(holder, dict):
        holder[key] = copy.deepcopy(step.value)
    elif key <= len(holder):
        holder.insert(key, copy.deepcopy(step.value))
    else:
        raise IndexError(key)


def _key(holder: Any, part: str) -> Any:
    if isinstance(holder, dict):
        return part
    if isinstance(holder, list) and (part == "-" or (part.isascii() and part.isdigit())):
        return len(holder) if part == "-" else int(part)
    raise KeyError(part)
