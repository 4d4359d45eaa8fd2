"""What counts, and how much: the objectives of a sheet or a setting, else the default ones."""

from collections import Counter

from consortia.model.common.builtin_objectives import BUILTIN_OBJECTIVES, MAKESPAN
from consortia.model.common.faults import quoted
from consortia.model.common.text import listed
from consortia.model.network.defaults import DefaultObjectives
from consortia.model.network.scale import Scale
from consortia.sheets.core.diagnostics import Place, refuse
from consortia.sheets.importers.panel import named_objectives
from consortia.sheets.importers.preferences import compared
from consortia.sheets.importers.ratings.inference import CATEGORY, IGNORE
from consortia.sheets.layouts.catalog import OBJECTIVES, SETTINGS
from consortia.sheets.layouts.fields import Field, Kind
from consortia.sheets.tables.reading import Reading, Record

_CHOSEN = Field("objectives", "", Kind.NAMES, "criterion")


def read_objectives(
    reading: Reading, scales: dict[str, Scale], default: DefaultObjectives, is_used: bool, panel: list[Record]
) -> list[Record]:
    """Unless they are to be `used` at once, taking the default ones is not worth a word."""
    objectives = _listed(reading, scales) or named_objectives(panel, reading)
    chosen: Record = {}
    reading.apply(chosen, _CHOSEN.name, _CHOSEN)
    if chosen:
        by_name = {objective["criterion"]: objective for objective in objectives}
        objectives = [by_name.get(name, {"criterion": name}) for name in dict.fromkeys(chosen["objectives"])]
        for objective in objectives:
            reading.origins.cell(objective, "criterion", reading.origins.of(chosen, "objectives") or Place())
    elif not objectives:
        weighted = [
            name for name in (*BUILTIN_OBJECTIVES, *scales) if reading.settings.peek(f"{name}.weight")
        ]
        objectives = [{"criterion": name} for name in dict.fromkeys([*default.criteria, *weighted])]
        if is_used and objectives:
            _report_default(reading, [objective["criterion"] for objective in objectives], weighted)
        for warning in default.warnings if is_used or not reading.is_export else ():
            reading.diagnostics.warn(Place(), f"{warning} The setting objectives chooses others.")
    for objective in objectives:
        name = objective["criterion"]
        reading.apply(objective, f"{name}.weight", OBJECTIVES.field("weight"))
        if (guess := reading.diagnostics.guesses.get(f"{name}.goal")) and not guess.sure:
            objective["unsure_goal"] = True
    _zero_unweighted(reading, objectives)
    return objectives


def last_resort(
    reading: Reading, offers: list[Record], activities: list[Record], is_ranking: bool
) -> list[str]:
    """The default objectives where there are neither prices nor ratings.

    That is the makespan, if it can tell teams apart or there is just one team. Otherwise any winner would be
    arbitrary, which is a fault unless the user names an objective.
    """
    if reading.settings.peek(_CHOSEN.name) or any(table.numbers for table in reading.of(OBJECTIVES)):
        return []
    if is_ranking and len({offer["resource"] for offer in offers}) > 1:
        return []  # A ranking then counts the resources that each company offers.
    if is_ranking or _is_arbitrary(offers, activities):
        reading.diagnostics.raise_any()
        guesses = reading.diagnostics.guesses.values()
        ignored = [
            quoted(guess.setting.removesuffix(".type"))
            for guess in guesses
            if guess.value in (IGNORE, CATEGORY)
        ]
        detail = "there is nothing to rank by, since no column holds prices or ratings"
        detail += f" ({listed(ignored, 8)} had to be left out)" * bool(ignored)
        detail += "; add such a column, or give the order of a column's words as its terms"
        fewest = "; for the fewest partners, use the setting objectives=partner_count"
        refuse(Place(), detail + fewest * (len(activities) > 1))
    return [MAKESPAN]


def _is_arbitrary(offers: list[Record], activities: list[Record]) -> bool:
    """Whether several companies can do some activity, and no work has to wait for any of them."""
    activities = [activity for activity in activities if "resource" in activity]
    needed = {activity.get("resource"): activity.get("quantity", 1) for activity in activities}
    limited = [offer for offer in offers if offer["resource"] in needed and "capacity" in offer]
    if any("available" in offer for offer in offers) or (limited and len(needed) < len(activities)):
        return False
    too_small = [
        o for o in limited if isinstance(o["capacity"], int | float) and o["capacity"] < needed[o["resource"]]
    ]
    able = Counter(offer["resource"] for offer in offers) - Counter(offer["resource"] for offer in too_small)
    return any(able[activity.get("resource")] > 1 and "pin" not in activity for activity in activities)


def _listed(reading: Reading, scales: dict[str, Scale]) -> list[Record]:
    objectives = []
    for objective, table, index in reading.rows(OBJECTIVES):
        if "criterion" in objective:
            for bound in ("at_least", "at_most") & table.fields.keys():
                column = table.fields[bound].only(index)
                if (value := compared(reading, column, scales.get(objective["criterion"]))) is not None:
                    objective[bound] = value
            objectives.append(objective)
    return objectives


def _report_default(reading: Reading, names: list[str], weighted: list[str]) -> None:
    reason = f"none are given, so these count equally; weigh one with, say, {names[0]}.weight=3"
    reading.diagnostics.guess(
        "objectives", ", ".join(names), "none are named, so these count" if weighted else reason
    )


def _zero_unweighted(reading: Reading, objectives: list[Record]) -> None:
    """A sheet that gives weights for some columns gives none for the rest.

    Their usual 1 could outweigh all.
    """
    settings = [table.sheet for table in reading.of(SETTINGS)]
    given = (reading.settings.peek(f"{objective['criterion']}.weight") for objective in objectives)
    if not any(value and value.sheet and value.sheet not in settings for value in given):
        return
    if bare := [objective for objective in objectives if "weight" not in objective]:
        names = listed([quoted(objective["criterion"]) for objective in bare], 20)
        reading.diagnostics.warn(Place(), f"The files give no weight for {names}, so that is 0.")
        for objective in bare:
            objective["weight"] = 0
