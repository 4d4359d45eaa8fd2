"""Named groups of arrays that kernels reach through one pointer.

Numba passes a named tuple by value: seven words for each array in it, at every call. With the hundred
arrays of a search, that copying outweighs the work, both when compiling and when running. A bundle
writes its fields into a block of words once, and compiled code reads from there the field that it needs.
"""

# Numba's extension interface has no type hints.
# mypy: allow-untyped-calls, allow-untyped-decorators

import struct
from dataclasses import dataclass
from functools import cache, reduce
from typing import Any, dataclass_transform

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, lower_getattr_generic, models, register_model, unbox

_WORD = ir.IntType(64)
_SCALARS = {bool: (types.boolean, "q"), int: (types.int64, "q"), float: (types.float64, "d")}
_ELEMENTS = {"bool": types.boolean, "int64": types.int64, "uint64": types.uint64, "float64": types.float64}
_ELEMENT_OF = {np.dtype(name): element for name, element in _ELEMENTS.items()}


@dataclass_transform(frozen_default=True, eq_default=False)
class Bundle:
    """A frozen dataclass of C-contiguous arrays, Python numbers and other bundles."""

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, eq=False)(cls)

    def __post_init__(self) -> None:
        own = vars(self)
        kinds, blocks = zip(*map(_pack, own.values()), strict=True)
        # By identity, since hashing a numba type visits all of its parts. Each is made once, and kept.
        key = (type(self), *map(id, kinds))
        if key not in _types:
            _types[key] = _type_of(type(self).__name__, tuple(own), kinds)
        own.update(_numba_type_=_types[key], _block=b"".join(blocks))


def _pack(value: Any) -> tuple[Any, bytes]:
    """A field's numba type and its words: a number itself, or an array's address and shape."""
    if isinstance(value, Bundle):
        return vars(value)["_numba_type_"], vars(value)["_block"]
    if not isinstance(value, np.ndarray):
        kind, code = _SCALARS[type(value)]
        return kind, struct.pack(code, value)
    if not value.flags.c_contiguous:
        raise ValueError("A bundle's arrays must be C-contiguous.")
    words = struct.pack(f"Q{value.ndim}q", value.ctypes.data, *value.shape)
    return _array_of(value.dtype, value.ndim), words


@cache
def _array_of(dtype: np.dtype[Any], dimensions: int) -> Any:
    return types.Array(_ELEMENT_OF[dtype], dimensions, "C")


class _BundleType(types.Type):
    def __init__(self, name: str, names: tuple[str, ...], kinds: tuple[Any, ...]) -> None:
        self.layout: dict[str, tuple[Any, int]] = {}
        self.words = 0
        for field, kind in zip(names, kinds, strict=True):
            self.layout[field] = kind, self.words
            self.words += kind.words if isinstance(kind, _BundleType) else 1 + getattr(kind, "ndim", 0)
        super().__init__(name)

    @property
    def key(self) -> Any:
        return self.name, tuple(self.layout.items())


_type_of = cache(_BundleType)
_types: dict[tuple[Any, ...], _BundleType] = {}


@register_model(_BundleType)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = _BundleType

    def generic_resolve(self, bundle: _BundleType, name: str) -> Any:  # type: ignore[override]
        return bundle.layout[name][0] if name in bundle.layout else None


@unbox(_BundleType)
def _unbox(_: _BundleType, bundle: Any, context: Any) -> Any:
    """The caller holds the bundle, and so its block and its arrays, for as long as a kernel runs."""
    block = context.pyapi.object_getattr_string(bundle, "_block")
    address = context.pyapi.bytes_as_string(block)
    context.pyapi.decref(block)
    return NativeValue(context.builder.bitcast(address, _WORD.as_pointer()))


@lower_getattr_generic(_BundleType)
def _read_field(context: Any, builder: Any, bundle: _BundleType, block: Any, name: str) -> Any:
    kind, offset = bundle.layout[name]

    def word(index: int, form: Any) -> Any:
        address = builder.gep(block, [_WORD(offset + index)], inbounds=True)
        value = builder.load(builder.bitcast(address, form.as_pointer()), align=8)
        # No store to an array changes the block, so a loop need not read it again.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if isinstance(kind, _BundleType):
        return builder.gep(block, [_WORD(offset)], inbounds=True)
    if kind == types.boolean:
        return builder.icmp_signed("!=", word(0, _WORD), _WORD(0))
    if not isinstance(kind, types.Array):
        return word(0, context.get_value_type(kind))
    element = context.get_data_type(kind.dtype)
    shape = [word(1 + axis, _WORD) for axis in range(kind.ndim)]
    strides = [_WORD(context.get_abi_sizeof(element))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    model = context.data_model_manager[kind]
    parts = {
        "nitems": reduce(builder.mul, shape),
        "itemsize": strides[-1],
        "data": word(0, element.as_pointer()),
    }
    array = ir.Constant(model.get_value_type(), None)
    for part, value in parts.items():
        array = builder.insert_value(array, value, model.get_field_position(part))
    for part, values in (("shape", shape), ("strides", strides)):
        for axis, value in enumerate(values):
            array = builder.insert_value(array, value, [model.get_field_position(part), axis])
    return array
