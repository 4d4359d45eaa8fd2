"""The limit on each tenant's requests a second, as a token bucket in each gateway."""

import time
from collections.abc import Callable

from consortia.runtime.errors import TooMany


class RateLimit:
    """A tenant earns `rate` requests a second, and can save up to `burst`. A refusal costs none."""

    def __init__(self, rate: float, burst: int, clock: Callable[[], float] = time.monotonic) -> None:
        self._rate, self._burst, self._clock = rate, burst, clock
        self._buckets: dict[str, tuple[float, float]] = {}

    def take(self, tenant: str) -> None:
        """Count one request, or raise `TooMany` with the seconds until there is room for it."""
        now = self._clock()
        saved, then = self._buckets.get(tenant, (self._burst, now))
        saved = min(self._burst, saved + (now - then) * self._rate)
        if saved < 1:
            detail = f"You have passed the limit of {self._rate:g} requests a second for one tenant."
            raise TooMany(detail, retry_after=(1 - saved) / self._rate)
        self._buckets[tenant] = saved - 1, now
