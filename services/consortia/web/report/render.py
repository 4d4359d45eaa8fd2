"""A selection, or a ranking of companies, as one HTML file that needs no network."""

import datetime
import functools
from collections.abc import Sequence

import jinja2
from markupsafe import Markup

from consortia.model.common import text
from consortia.model.messages.standings import METHOD_NAMES
from consortia.model.network.dates import date_text
from consortia.model.ranking.bounds import bound_sentences
from consortia.model.ranking.company_ranking import CompanyRanking, firmness
from consortia.model.ranking.reasons import nearest_crossover
from consortia.model.ranking.rule_standings import rule_standings
from consortia.model.schema.alternative import Alternative
from consortia.model.schema.guess import without_doubts
from consortia.model.schema.network import Network
from consortia.model.schema.request import Request
from consortia.model.schema.selection import Selection
from consortia.web.report import findings, inline, words
from consortia.web.report.sources import ChartPoint, NetworkOutline
from consortia.web.report.subject import Subject

_MOST_LISTED = 1000


def render_report(
    selection: Selection, alternatives: Sequence[Alternative], request: Request, network: Network
) -> str:
    """The report of a selection that has ended. `alternatives` are all that it has, best first."""
    points = [ChartPoint.model_validate(alternative, from_attributes=True) for alternative in alternatives]
    outline = NetworkOutline.model_validate(network, from_attributes=True)
    held = (
        selection.acceptance if selection.acceptance and selection.acceptance.status != "released" else None
    )
    team = next((team for team in alternatives if held and team.id == held.alternative), None)
    return _render(Subject(selection, request, outline, team), points)


def render_stored_report(
    selection: bytes, points: Sequence[ChartPoint], request: bytes, network: bytes, team: Alternative | None
) -> str:
    """The same, from stored JSON. `network` is empty where the request holds its own.

    `team` is the accepted one, or else the best.
    """
    asked = Request.model_validate_json(request)
    if network:
        outline = NetworkOutline.model_validate_json(network)
    else:
        outline = NetworkOutline.model_validate(asked.network, from_attributes=True)
    return _render(Subject(Selection.model_validate_json(selection), asked, outline, team), points)


def render_ranking_report(ranking: CompanyRanking, files: Sequence[str]) -> str:
    """The report of a ranking of companies. `files` are the names of those that it was read from."""
    names = {ranked.id: ranked.name or ranked.id for ranked in ranking.alternatives}
    charted = ranking.model_dump(include={"objectives", "stability"}, exclude_none=True) | {
        "winner": ranking.alternatives[0].id,
        "alternatives": [
            {"id": r.id, "rank_shares": r.rank_shares} for r in ranking.alternatives[:_MOST_LISTED]
        ],
    }
    rivals = (
        rival
        for interval in ranking.stability
        for rival in (interval.winner_below, interval.winner_above)
        if rival
    )
    named = dict.fromkeys([*(r.id for r in ranking.alternatives[:_MOST_LISTED]), *rivals])
    return (
        _environment()
        .get_template("companies.html")
        .render(
            ranking=ranking,
            listed=ranking.alternatives[:_MOST_LISTED],
            names=names,
            files=files,
            firmness=firmness(ranking),
            today=datetime.datetime.now(datetime.UTC).date(),
            chart_data=charted | {"names": [[company, names.get(company, company)] for company in named]},
        )
    )


def _render(subject: Subject, points: Sequence[ChartPoint]) -> str:
    return (
        _environment()
        .get_template("report.html")
        .render(
            subject=subject,
            selection=subject.selection,
            request=subject.request,
            result=subject.selection.result,
            team=subject.team,
            best=subject.best,
            chart_data=subject.chart_data(points),
        )
    )


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("consortia.web.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {
        "capitalized": text.capitalized,
        "counted": text.counted,
        "figure": text.figure,
        "listed": text.listed,
        "closeness_change": words.closeness_change,
        "date": date_text,
        "percent": words.percent,
        "team": words.team_name,
        "value": words.short_value,
        "weight": text.weight_text,
    }
    environment.globals |= {
        "bound_sentences": bound_sentences,
        "findings": findings,
        "nearest_crossover": nearest_crossover,
        "rule_standings": rule_standings,
        "without_doubts": without_doubts,
        "method_names": METHOD_NAMES,
        "policy": inline.policy(),
        "script": Markup(inline.script()),
        "style": Markup(inline.style()),
    }
    return environment
