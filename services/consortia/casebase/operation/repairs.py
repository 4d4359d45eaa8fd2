"""Re-selections: starting one, and what happens when it ends."""

from typing import Any

import structlog

from consortia.casebase import metrics
from consortia.casebase.db.database import Database
from consortia.casebase.db.formats import Stored
from consortia.casebase.db.ids import after
from consortia.casebase.networks.parsed import ParsedNetworks, store_version
from consortia.casebase.operation import acceptances, epochs, families, withdrawals
from consortia.casebase.operation.bookings import PlanOutdated
from consortia.casebase.selections import alternatives, endings, selections
from consortia.model.common.limits import Limits
from consortia.model.reselection.companies import with_changes
from consortia.model.reselection.fit import require_fit
from consortia.model.reselection.revise import NO_IMPACT, EventImpact, RepairInput, fresh_baseline, revise
from consortia.model.reselection.timing import timing_of
from consortia.model.schema.network import Network
from consortia.model.schema.operation.acceptance import Choice
from consortia.model.schema.operation.revision import Revision
from consortia.model.schema.selection import Heading
from consortia.runtime.errors import Conflict
from consortia.runtime.workers import off_loop

log = structlog.get_logger()

_MOST_RERUNS = 20
_PRIORITY_SECONDS = 365 * 86_400
"""Seconds by which a repair for an event is due early, so that it goes before its tenant's other work."""


class Repairs:
    """Starts re-selections, for users and for events, and ends selections with any automatic acceptance."""

    def __init__(self, limits: Limits, queue_limit: int) -> None:
        self.parsed = ParsedNetworks()
        self.limits = limits
        self._queue_limit = queue_limit

    async def reselect(self, tx: Database, tenant: str, parent_id: str, revision: Revision) -> Stored:
        """Queue a re-selection that a user asks for. It supersedes nothing, so several can be compared."""
        parent, head = await families.locked(tx, tenant, parent_id)
        await families.require_current(tx, parent)
        if not selections.is_accepted(parent):
            await epochs.require_unmoved(tx, parent, head)
        slot = await selections.reserve_slot(tx, tenant, self._queue_limit)
        plan = await self.plan_of(tx, parent, revision.alternative)
        network = await self.network_of(tx, plan, head)
        if revision.update_companies:
            changes = [
                (("update_companies", i), change) for i, change in enumerate(revision.update_companies)
            ]
            timing = timing_of(revision, network)
            before, network = network, await off_loop(with_changes, network, changes, timing, self.limits)
            if head and network is not before:
                head = await store_version(tx, head, network)
        plan = await off_loop(revise, plan, revision, network, self.limits)
        await off_loop(require_fit, plan.request, network)
        return await _start(tx, parent, plan, head, network, seat=slot)

    async def start_for_event(
        self,
        tx: Database,
        accepted: Stored,
        head: Stored | None,
        network: Network | None,
        revision: Revision,
        event: Stored,
        impact: EventImpact = NO_IMPACT,
    ) -> str:
        """Queue a repair that builds on the family's open one and supersedes it. Returns its id.

        It is exempt from the queue quota: an event cannot be refused, and each accepted selection has only
        one such repair at a time.
        """
        plan = await self.plan_of(tx, accepted)
        network = network or await self.network_of(tx, plan, head)
        plan = await off_loop(revise, plan, revision, network, self.limits, impact)
        repair = await _start(
            tx, accepted, plan, head, network, event=event, open_repair=True, due_at=after(-_PRIORITY_SECONDS)
        )
        await families.supersede(
            tx, accepted["family"], but=[accepted["_id"], repair["_id"]], by=repair["_id"]
        )
        return str(repair["_id"])

    async def plan_of(
        self, tx: Database, selection: Stored, alternative_id: str | None = None
    ) -> RepairInput:
        """The request and baseline that a re-selection starts from: the open repair's, if there is one."""
        source = selection
        if selections.is_accepted(selection):
            accepted_id = selection["acceptance"]["alternative"]
            if alternative_id not in (None, accepted_id):
                raise Conflict("The selection is accepted, so a re-selection starts from the accepted team.")
            source, alternative_id = await families.open_repair(tx, selection) or selection, accepted_id
        request = await self.parsed.request(tx, source, await selections.request_of(tx, source))
        baseline = await selections.baseline_of(tx, source)
        # A repair that is not accepted, or has found no team, leaves its changes still to be met.
        if baseline and (source is not selection or not selection.get("count")):
            return RepairInput(request, baseline)
        selections.require_team(selection)
        team = await alternatives.chosen(tx, selection, alternative_id)
        return RepairInput(request, fresh_baseline(team, baseline))

    async def network_of(self, tx: Database, plan: RepairInput, head: Stored | None) -> Network:
        """The latest version of the stored network, or else the request's own network."""
        network = await self.parsed.get(tx, head) if head else plan.request.network
        assert network, "a request holds a network or names one"
        return network

    async def finish(self, db: Database, held: Stored, ending: endings.Ending) -> bool:
        """End the selection under this lease, and apply `auto_accept`. False if the lease is not held."""
        try:
            return await db.transaction(lambda tx: self._end(tx, held, ending, may_accept=True))
        except PlanOutdated:
            # Repairs that run side by side may choose the same replacement. The later one searches again.
            if await db.transaction(lambda tx: _run_again(tx, held)):
                return True
            return await db.transaction(lambda tx: self._end(tx, held, ending, may_accept=False))

    async def _end(self, tx: Database, held: Stored, ending: endings.Ending, *, may_accept: bool) -> bool:
        selection = await endings.record(tx, held, ending)
        if selection is None:
            return False
        if may_accept and await _should_auto_accept(tx, selection):
            owner = selection["tenant"], selection["_id"]
            selection |= await acceptances.accept(tx, self.parsed, *owner, Choice(), automatic=True)
        await endings.announce(tx, selection)
        return True


async def _start(
    tx: Database, parent: Stored, plan: RepairInput, head: Stored | None, network: Network, **fields: Any
) -> Stored:
    heading = Heading.of(plan.request, network).model_copy(update={"name": parent.get("name")})
    fields |= {"at": plan.baseline.at} | heading.to_data() | withdrawals.marks(parent, plan.baseline)
    if head:
        fields |= {"network_id": head["_id"], "network_version": head["version"]}
    request, baseline = await off_loop(lambda: (plan.request.to_json(), plan.baseline.to_json()))
    if not parent.get("knows_scaling") and plan.request.options.scaling == "network":
        # In release 0.1's form, which its pods can still run during an upgrade.
        request, fields["knows_scaling"] = await off_loop(selections.without_scaling, request), False
    tx.after_commit(metrics.REPAIRS.labels("started").inc)
    return await selections.create(
        tx, parent["tenant"], request, baseline, parent=parent["_id"], family=parent["family"], **fields
    )


async def _should_auto_accept(tx: Database, repair: Stored) -> bool:
    if not repair.get("open_repair") or repair["status"] != "succeeded":
        return False
    accepted = await families.accepted_member(tx, repair["tenant"], repair["family"])
    auto_accept = accepted["acceptance"].get("auto_accept") if accepted else None
    if not auto_accept:
        return False
    changes = (await alternatives.chosen(tx, repair, None)).changes or ()
    return bool(sum(change.kind == "replaced" for change in changes) <= auto_accept["max_changes"])


async def _run_again(tx: Database, held: Stored) -> bool:
    repair = await tx["selections"].find_one(held, without=selections.INPUTS)
    if repair is None or repair.get("reruns", 0) >= _MOST_RERUNS:
        return False
    _, head = await families.locked(tx, repair["tenant"], repair["_id"])
    assert head, "only a stored network has bookings"
    change = {
        "$set": {"status": "queued", "due_at": after(-_PRIORITY_SECONDS), "network_version": head["version"]},
        "$inc": {"reruns": 1},
        "$unset": {"token": 1, "progress": 1},
    }
    await tx["selections"].update(held, change)
    tx.after_commit(lambda: log.info("repair lost its capacity and runs again", selection=repair["_id"]))
    return True
