"""Named tuples to protobuf messages and back, matched by field name.

Algorithms take and return named tuples, so that they import no protobuf. A field may be a scalar, an
array (`Doubles` or `Integers` in array.proto), another named tuple, a list of these, or optional.
"""

import functools
import operator
import types
import typing
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from google.protobuf.message import Message

from consortia.v1.array_pb2 import Doubles, Integers

M = TypeVar("M", bound=Message)
T = TypeVar("T", bound=tuple[Any, ...])

_DTYPES = {Doubles.DESCRIPTOR: np.dtype("<f8"), Integers.DESCRIPTOR: np.dtype("<i8")}


def pack(value: tuple[Any, ...] | np.ndarray[Any, Any], message_type: type[M]) -> M:
    """A named tuple or an array as a message."""
    message = message_type()
    _fill(message, value)
    return message


def unpack(message: Message, tuple_type: type[T]) -> T:
    """A message as a named tuple. Fields that the tuple lacks are ignored."""
    return tuple_type(*[read(message) for read in _field_readers(message.DESCRIPTOR, tuple_type)])


def unpack_array(message: Doubles | Integers) -> np.ndarray[Any, Any]:
    """An array message as a writable NumPy array of its shape."""
    # A copy, because numba would compile its kernels again for read-only arrays.
    flat = np.frombuffer(message.data, _DTYPES[message.DESCRIPTOR])
    return flat.reshape(message.shape[:] or [0]).copy()


def _fill(message: Any, value: Any) -> None:
    if (dtype := _DTYPES.get(message.DESCRIPTOR)) is not None:
        message.shape.extend(value.shape)
        message.data = value.astype(dtype, casting="same_kind", copy=False).tobytes()
        return
    message.SetInParent()
    for (name, is_repeated, is_message), item in zip(
        _layout(message.DESCRIPTOR, value._fields), value, strict=True
    ):
        if item is None:
            continue
        if is_repeated and is_message:
            for element in item:
                _fill(getattr(message, name).add(), element)
        elif is_repeated:
            getattr(message, name).extend(item)
        elif is_message:
            _fill(getattr(message, name), item)
        else:
            setattr(message, name, item.item() if isinstance(item, np.generic) else item)


@functools.cache
def _layout(descriptor: Any, names: tuple[str, ...]) -> list[tuple[str, bool, bool]]:
    fields = (descriptor.fields_by_name[name] for name in names)
    return [(field.name, field.is_repeated, bool(field.message_type)) for field in fields]


@functools.cache
def _field_readers(descriptor: Any, tuple_type: type) -> list[Callable[[Any], Any]]:
    """Made once for each type, since looking at a hint takes longer than reading a field."""
    hints = typing.get_type_hints(tuple_type)
    return [_field_reader(descriptor.fields_by_name[name], hint) for name, hint in hints.items()]


def _field_reader(field: Any, hint: Any) -> Callable[[Any], Any]:
    value = operator.attrgetter(field.name)
    if typing.get_origin(hint) in (typing.Union, types.UnionType):
        present = _field_reader(field, *(set(typing.get_args(hint)) - {types.NoneType}))
        return lambda message: present(message) if message.HasField(field.name) else None
    if not field.message_type:
        return (lambda message: value(message)[:]) if field.is_repeated else value
    inner = typing.get_args(hint)[0] if field.is_repeated else hint
    read = unpack_array if field.message_type in _DTYPES else functools.partial(unpack, tuple_type=inner)
    if field.is_repeated:
        return lambda message: [read(element) for element in value(message)]
    return lambda message: read(value(message))
