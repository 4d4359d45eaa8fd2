"""Who has left, who has given notice, and who comes back."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from consortia.model.reselection.companies import is_available
from consortia.model.schema.network import Network
from consortia.model.schema.operation.revision import Revision
from consortia.model.schema.operation.situation import Absence, Baseline


class Withdrawals(NamedTuple):
    """As the fields of `Baseline`."""

    withdrawn: list[str]
    departed: list[str]
    absences: list[Absence]


def add_withdrawals(
    now: Baseline, revision: Revision, departing: Collection[str], day: float, network: Network
) -> Withdrawals:
    """The withdrawals after a revision that holds from `day`. The `departing` leave the whole network."""
    barred = {*now.withdrawn} - {*now.departed}
    departed = {company for company in now.departed if not is_available(network, company)}
    returning = barred.intersection(revision.reinstated)
    barred -= returning
    absences = [
        *_still_absent(now, revision, day, network),
        *(Absence(company=company, start=now.at, end=day) for company in sorted(returning)),
    ]
    if day > now.at:
        absences += [Absence(company=company, start=day) for company in revision.withdrawn]
        absences += [Absence(company=company, start=day, from_network=True) for company in departing]
    else:
        barred.update(revision.withdrawn)
        departed.update(departing)
    ahead = [absence for absence in absences if absence.until > max(absence.start, now.at)]
    return Withdrawals(sorted(barred | departed), sorted(departed - barred), ahead)


def _still_absent(now: Baseline, revision: Revision, day: float, network: Network) -> Iterator[Absence]:
    """The earlier absences. A return ends one, and a new notice replaces one that has not run out."""
    for absence in now.absences:
        is_pending = absence.end is None and absence.start > now.at
        if absence.from_network:
            if not is_available(network, absence.company, after=absence.start):
                yield absence
        elif absence.company in revision.reinstated:
            yield absence.model_copy(update={"end": day})
        elif not (is_pending and absence.company in revision.withdrawn):
            yield absence
