"""Parsing stored JSON that may be large."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

from pydantic import BaseModel

from consortia.model.common.stored import footprint, parse_in_parts
from consortia.runtime.memory.budget import COLLECTING, SMALL_BYTES, reclaim

D = TypeVar("D", bound=BaseModel)


def parse_stored(kind: type[D], json: bytes) -> D:
    """The document, for a thread to call. A large one is kept out of the garbage collector's sight.

    Scanning its millions of objects would take five times as long as parsing, and would stall the event loop
    then and at every full collection after. The next large document brings the one before back into sight.
    """
    if footprint(json) <= SMALL_BYTES:
        return kind.model_validate_json(json)
    with COLLECTING:
        # The first frees the last document without scanning it, and the second what was hidden with it.
        gc.collect()
        gc.unfreeze()
        reclaim()
        with collector_off():
            try:
                return parse_in_parts(kind, json)
            finally:
                gc.freeze()


@contextmanager
def collector_off() -> Iterator[None]:
    """Stop the garbage collector for the length of the block. Blocks may be nested."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
