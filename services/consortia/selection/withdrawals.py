"""The partners of a result who have lately withdrawn from another project."""

import datetime
from collections.abc import Sequence

from consortia.model.common.faults import quoted
from consortia.model.network.dates import date_text
from consortia.model.schema.alternative import Alternative
from consortia.model.schema.difference import Withdrawal
from consortia.selection.job import Job


def withdrawals_among(job: Job, alternatives: Sequence[Alternative]) -> list[Withdrawal]:
    """Each company once, with its latest withdrawal."""
    latest = {each.company: each for each in sorted(job.withdrawn, key=lambda each: each.reported_on)}
    partners = {company for team in alternatives for company in team.partner_names}
    found = []
    for company, selection_id, project, day in (each for each in latest.values() if each.company in partners):
        date = datetime.date.fromisoformat(day)
        detail = (
            f"{job.ratings.company_name(company)} withdrew from {quoted(project)}, as reported on "
            f"{date_text(date)}. Check that it can take on this work."
        )
        found.append(Withdrawal(company=company, selection_id=selection_id, reported_on=date, detail=detail))
    return found
