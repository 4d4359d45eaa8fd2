import pytest

from consortia.gateway.middleware.rate_limit import RateLimit
from consortia.runtime.errors import TooMany


def test_a_tenant_has_its_burst_and_then_its_rate_however_long_it_pauses():
    times = [0]
    limit = RateLimit(rate=2, burst=3, clock=lambda: times[-1])
    for time, allowed, wait in [(0, 3, 0.5), (0.25, 0, 0.25), (1, 2, 0.5), (1000, 3, 0.5)]:
        times.append(time)
        for _ in range(allowed):
            limit.take("acme")
        with pytest.raises(TooMany) as refusal:
            limit.take("acme")
        assert refusal.value.retry_after == wait
