"""Ids that sort by age, and the time as it is stored."""

import datetime
import hashlib
import json
import math
import re
import secrets
import time

_last_tick = 0


def new_id(kind: str) -> str:
    """Such as `sel_0663a1f2c4d5e69b1c2d3e4f50`: microseconds, then 48 random bits."""
    global _last_tick
    _last_tick = max(_last_tick + 1, time.time_ns() // 1000)
    return f"{kind}_{_last_tick:014x}{secrets.token_hex(6)}"


def age_of(given: str) -> float:
    """The seconds since `new_id` made this id, or infinity if it is none of those."""
    made = re.fullmatch(r"[a-z]+_([0-9a-f]{14})[0-9a-f]{12}", given)
    return time.time() - int(made[1], 16) / 1e6 if made else math.inf


def derived_id(*parts: str) -> str:
    """A hash of the parts, as an `_id` under which the database refuses a duplicate."""
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def now() -> datetime.datetime:
    """The time in UTC, cut to the millisecond, which is what MongoDB keeps."""
    moment = datetime.datetime.now(datetime.UTC)
    return moment.replace(microsecond=moment.microsecond // 1000 * 1000)


def after(seconds: float) -> datetime.datetime:
    """The time that many seconds from now; in the past if they are negative."""
    return now() + datetime.timedelta(seconds=seconds)
