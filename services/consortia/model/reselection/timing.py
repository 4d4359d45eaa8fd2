"""When a change is known, and from when it holds."""

from typing import NamedTuple

from consortia.model.common.faults import Faults
from consortia.model.schema.network import Network
from consortia.model.schema.operation.revision import Circumstances
from consortia.model.validation.network import checked_day


class Timing(NamedTuple):
    """A change's two times as day numbers."""

    at: float
    effective: float

    @property
    def is_ahead(self) -> bool:
        """Whether the change is announced before it holds."""
        return self.effective > self.at


def timing_of(change: Circumstances, network: Network) -> Timing:
    """Raises `InvalidInput` if a date cannot be read."""
    faults = Faults()
    at = checked_day(network, change.at, ("at",), faults)
    effective = checked_day(network, change.effective, ("effective",), faults)
    faults.raise_any()
    assert at is not None
    return Timing(at, at if effective is None else effective)
