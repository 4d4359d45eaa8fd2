"""A compiled request in which each activity has only the partners of one team."""

from collections import defaultdict
from collections.abc import Sequence

from consortia.model.common.arrays import Ints, floats, ints
from consortia.model.common.faults import Faults, Path, quoted
from consortia.model.common.text import capitalized
from consortia.model.compiler.compile import Compiled, with_options
from consortia.model.compiler.options import ActivityOptions
from consortia.model.compiler.rules.package_prices import with_packages
from consortia.model.schema.alternative import Alternative
from consortia.model.schema.operation.acceptance import Appointment
from consortia.selection.diagnosis.names import activity_name


def confined(compiled: Compiled, base: Alternative, partners: Sequence[Appointment]) -> tuple[Compiled, Ints]:
    """With the team's options [A], which take the packages that they earn. Raises `InvalidInput`."""
    faults, context = Faults(), compiled.context
    appointed = _appointed(compiled, partners, faults)
    held = {(work.project, work.activity): work.amounts for work in base.assignments}
    chosen = []
    for index, options in enumerate(compiled.activity_options):
        task = options.task
        amounts = appointed.get(index) or held.get((task.project.id, task.activity.id), {})
        if not amounts:
            faults.add((), f"its team has nobody for {activity_name(context, task)}")
        for company in amounts if index not in appointed else ():
            _check_candidate(compiled, options, company, (), faults)
        if group := options.group_of(context, amounts):
            empty = {"first_member": ints([0]), "row": ints([]), "share": floats([]), "packaged": {}}
            chosen.append(options._replace(**empty, sharing=None, exhaustive=True).with_groups([group]))  # type: ignore[arg-type]
    faults.raise_any()
    compiled = with_options(compiled, with_packages(context, chosen))
    return compiled, compiled.rulebook.packages.repriced(compiled.problem.activities.first_option[None, :-1])[
        0
    ]


def _appointed(
    compiled: Compiled, partners: Sequence[Appointment], faults: Faults
) -> dict[int, dict[str, float]]:
    """By the problem's activity, each company's amount."""
    found = defaultdict[int, dict[str, float]](dict)
    by_id = defaultdict[str, list[int]](list)
    for index, task in enumerate(tasks := compiled.tasks):
        by_id[task.activity.id].append(index)
    projects = [project.id for project in compiled.context.request.projects]
    for position, partner in enumerate(partners):
        at = ("partners", position)
        if partner.project and not faults.known((*at, "project"), "project", partner.project, projects):
            continue
        meant = [i for i in by_id.get(partner.activity, ()) if partner.project in (None, tasks[i].project.id)]
        if not meant:
            own = [task.activity.id for task in tasks if partner.project in (None, task.project.id)]
            faults.known((*at, "activity"), "activity", partner.activity, own)
        elif len(meant) > 1:
            faults.add(
                (*at, "project"), f"is required, since several projects have {quoted(partner.activity)}"
            )
        elif partner.company in found[meant[0]]:
            faults.add((*at, "company"), f"{quoted(partner.company)} is named twice for this activity")
        else:
            _check_candidate(
                compiled, compiled.activity_options[meant[0]], partner.company, (*at, "company"), faults
            )
            found[meant[0]][partner.company] = partner.quantity
    for index in [index for index in found if tasks[index].is_frozen]:
        # Begun work keeps its shares as well.
        if (current := tasks[index].current) and found[index].keys() <= current.amounts.keys():
            found[index] = current.amounts
    return found


def _check_candidate(
    compiled: Compiled, options: ActivityOptions, company: str, at: Path, faults: Faults
) -> None:
    context, task = compiled.context, options.task
    if not faults.known(at, "company", company, context.company_index):
        return
    if context.company_index[company] not in options.candidates.company:
        name, work = context.ratings.company_name(company), activity_name(context, task)
        if task.is_frozen:
            faults.add(at, f"{capitalized(work)} is finished or under way, so it cannot go to {name}")
        elif context.ratings.offer_index(company, task.resource) is None:
            faults.add(at, f"{name} does not offer {quoted(task.resource)}, which {work} needs")
        else:
            faults.add(at, f"{name} has no bid for {work}")
