"""Accepting an alternative, and the two ways in which an acceptance ends: a release and an outcome."""

from consortia.casebase import audit, metrics
from consortia.casebase.cases import cases
from consortia.casebase.db.database import Database
from consortia.casebase.db.formats import Stored
from consortia.casebase.db.ids import now
from consortia.casebase.networks.parsed import ParsedNetworks
from consortia.casebase.operation import bookings, epochs, families
from consortia.casebase.selections import alternatives, outbox_writes, selections
from consortia.model.common.faults import quoted
from consortia.model.reselection.booking import CapacityNeed, needs_of, offers_for, shortfalls
from consortia.model.schema.alternative import Alternative, TeamOutline
from consortia.model.schema.cases import cases_of
from consortia.model.schema.network import Offer
from consortia.model.schema.operation.acceptance import Choice, OutcomeReport
from consortia.model.schema.operation.audit import Actor
from consortia.runtime.context import current_actor
from consortia.runtime.errors import Conflict

_Offers = dict[tuple[str, str], Offer]


async def accept(
    tx: Database,
    parsed: ParsedNetworks,
    tenant: str,
    selection_id: str,
    choice: Choice,
    automatic: bool = False,
    own_team: Alternative | None = None,
) -> Stored:
    """Book an alternative in place of what its family held, and make the other members stale.

    `own_team` is the choice's, if that names partners. Accepting the accepted selection again changes only
    `auto_accept` and `reason`. Raises `PlanOutdated` if the team no longer fits. Returns the updated
    selection, as do `release` and `complete`.
    """
    selection, head = await families.locked(tx, tenant, selection_id)
    await families.require_current(tx, selection)
    selections.require_team(selection)
    alternative = own_team or await alternatives.chosen(tx, selection, choice.alternative)
    before = await families.accepted_member(tx, tenant, selection["family"])
    auto_accept = before["acceptance"].get("auto_accept") if before else None
    if "auto_accept" in choice.model_fields_set:
        auto_accept = choice.auto_accept.to_data() if choice.auto_accept else None

    if selections.is_accepted(selection):
        current = await alternatives.chosen(tx, selection, selection["acceptance"]["alternative"])
        if (own_team or choice.alternative) and _lineup(alternative) != _lineup(current):
            raise Conflict(
                f"Alternative {quoted(current.id)} of this selection is accepted. Release it first."
            )
        reason = {} if choice.reason is None else {"reason": choice.reason}
        await audit.record_for(tx, selection, "selection.amended", alternative=current.id, **reason)
        return await _amend(tx, selection, auto_accept=auto_accept, **reason)
    if own_team:
        alternative = await alternatives.add_own(tx, selection, own_team)
    selection["team"] = TeamOutline.of(alternative).to_data()

    if head:
        if not before:
            await epochs.require_unmoved(tx, selection, head)
        await _book(tx, parsed, selection, head, alternative)
    if before:
        await _amend(tx, before, status="replaced")
    await families.supersede(tx, selection["family"], but=[selection_id], by=selection_id)
    actor = (Actor(kind="system") if automatic else current_actor()).to_data()
    facts = {"actor": actor, "alternative": alternative.id, "reason": choice.reason}
    await audit.record_for(tx, selection, "selection.accepted", **facts)
    selection = await _amend(
        tx,
        selection,
        status="accepted",
        alternative=alternative.id,
        accepted_at=now(),
        accepted_by=actor,
        reason=choice.reason,
        automatic=automatic,
        auto_accept=auto_accept,
    )
    if "parent" in selection:
        tx.after_commit(metrics.REPAIRS.labels("accepted").inc)
        await outbox_writes.enqueue(tx, selection, "repair.accepted")
    return selection


async def release(tx: Database, tenant: str, selection_id: str) -> Stored:
    """Free an accepted selection's bookings. It is idempotent, and the selection can be accepted again."""
    selection, _ = await families.locked(tx, tenant, selection_id)
    if selection.get("acceptance", {}).get("status") == "released" and not selection.get("stale"):
        return selection
    await _close(tx, selection)
    await audit.record_for(tx, selection, "selection.released")
    return await _amend(tx, selection, status="released")


async def complete(tx: Database, tenant: str, selection_id: str, report: OutcomeReport) -> Stored:
    """Close an accepted selection with its outcome: free its bookings and retain its team as cases."""
    selection, head = await families.locked(tx, tenant, selection_id)
    await _close(tx, selection)
    retained = []
    if head:
        team = await alternatives.chosen(tx, selection, selection["acceptance"]["alternative"])
        found = cases_of(selection_id, team, report.successful, report.indicators)
        retained = await cases.retain(tx, tenant, head["_id"], found, selection_id)
    await audit.record_for(tx, selection, "selection.completed")
    # As pairs, because the user's names may hold dots and dollar signs.
    outcome = {"successful": report.successful, "indicators": list(report.indicators.items())}
    return await _amend(tx, selection, status="completed", cases=retained, **outcome)


def _lineup(team: Alternative) -> list[dict[str, float]]:
    return [work.amounts for work in team.assignments]


async def _close(tx: Database, selection: Stored) -> None:
    """Free the bookings of an accepted selection, and make its re-selections stale."""
    await families.require_current(tx, selection)
    if not selections.is_accepted(selection):
        raise Conflict("The selection is not accepted.")
    await bookings.free(tx, selection)
    await families.supersede(tx, selection["family"], but=[selection["_id"]], by=None)


async def _amend(tx: Database, selection: Stored, **fields: object) -> Stored:
    acceptance = selection.get("acceptance", {}) | fields
    team = {"team": selection["team"]} if "team" in selection else {}
    change = {"$set": {"acceptance": acceptance} | team, "$unset": {"open_repair": 1}}
    await tx["selections"].update({"_id": selection["_id"]}, change)
    return selection | {"acceptance": acceptance}


async def _book(
    tx: Database, parsed: ParsedNetworks, selection: Stored, head: Stored, alternative: Alternative
) -> None:
    """Book against the network's latest version. Work under way keeps its capacity, even after a cut."""
    needs, then = needs_of(alternative.assignments), None
    if head["version"] != selection["network_version"] and any(need.planned_capacity for need in needs):
        # First, and only its offers, so that two large versions are never held at once.
        then = offers_for(await parsed.get(tx, head, selection["network_version"]), needs)
    network = await parsed.get(tx, head)
    await epochs.require_same_working_days(tx, selection, head, network, alternative)
    if then is not None:
        needs = _still_planned(needs, then, offers_for(network, needs))
    found = shortfalls(network, needs, await bookings.held_by_others(tx, selection, needs))
    if found and (baseline := await selections.baseline_of(tx, selection)):
        under_way = {need.held for need in needs_of(filter(baseline.stays, baseline.assignments))}
        kept = under_way & {need.held for need in await bookings.held_by_family(tx, selection)}
        found = [shortfall for shortfall in found if shortfall.need.held not in kept]
    if found:
        raise bookings.capacity_gone(found)
    await bookings.book(tx, selection, needs, network)


def _still_planned(needs: list[CapacityNeed], old: _Offers, new: _Offers) -> list[CapacityNeed]:
    """The needs, without the planned capacity of any offer whose capacity has changed since planning."""
    changed = {key for key in old.keys() & new.keys() if old[key].capacity != new[key].capacity}
    return [
        need._replace(planned_capacity=None) if (need.held.company, need.held.resource) in changed else need
        for need in needs
    ]
