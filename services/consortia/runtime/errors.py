"""What can go wrong, in the domain's terms.

Any layer may raise these. They cross gRPC as themselves (status.py) and reach the user as problem documents,
so their text is written for the user. Bad input is `model.common.faults.InvalidInput`.
"""


class DomainError(Exception):
    """An error with a message for the user, and perhaps the seconds after which to try again."""

    def __init__(self, detail: str, retry_after: float | None = None) -> None:
        super().__init__(detail, retry_after)
        self.detail = detail
        self.retry_after = retry_after

    def __str__(self) -> str:
        return self.detail


class NotFound(DomainError):
    """There is no such thing, or it is another tenant's."""


class Conflict(DomainError):
    """The thing's present state forbids the change."""


class StaleVersion(DomainError):
    """The caller meant to change a version that is no longer the latest."""


class TooLarge(DomainError):
    """The input is past a limit on size."""


class TooMany(DomainError):
    """The tenant has used up its quota, so trying another replica will not help."""


class Transient(DomainError):
    """Nothing is wrong with the call, and it may succeed later."""


class Busy(Transient):
    """This replica is full; another may have room."""


class Outdated(Busy):
    """This replica is of an older release, and cannot do what is asked. Its successor will."""

    def __init__(self, role: str) -> None:
        super().__init__(f"The {role} service is of an older release.", retry_after=5)


class Unavailable(Transient):
    """A service or the database cannot be reached, or is starting or stopping."""


class TimedOut(Transient):
    """The deadline passed. The call may or may not have taken effect."""


class Internal(DomainError):
    """A defect or a faulty installation. The cause is in the log of the role where it arose."""


class CannotStart(Exception):
    """A role or the database cannot start; the message tells the operator what to do."""
