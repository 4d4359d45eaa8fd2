"""Consortia's own sheets: their columns, the headers they go by, and how their cells are read."""

from consortia.sheets.core.cells import label_key, split_unit
from consortia.sheets.core.vocabulary import PLANS, entries
from consortia.sheets.layouts.fields import Field, Kind, Layout


def _named(name: str, headers: str, of: str = "", required: bool = True) -> Field:
    return Field(name, headers, Kind.NAME, of or name, required, _IDS.get(headers, ""))


_COMPANY = (
    "Company|Supplier|Partner|Vendor|Firm|Manufacturer|Provider|Id|"
    "Company name|Supplier name|Vendor name|Name"
)
_ACTIVITY = "Activity|Task|Step|Operation|Activity name|Task name|Name"
_IDS = {_COMPANY: "Company id|Supplier id|Vendor id|Partner id", _ACTIVITY: "Activity id|Task id|Id"}
_RESOURCE = _named(
    "resource",
    "Resource|Resources|Service|Services|Process|Processes|Capability|Capabilities|Skill|Skills|Competence|"
    "Product|Products|Resource name|Resource names|Resource type",
)
_CRITERION = "Criterion|Criterion id|Criteria"
_PROJECT = _named("project", "Project|Project id", required=False)
_NAME = Field("name", "Name", Kind.TEXT)
_COMPANY_NAME = Field(
    "name", "Name|Company name|Supplier name|Vendor name|Company|Supplier|Vendor|Partner", Kind.TEXT
)
_QUANTITY = Field("quantity", "Quantity|Qty|Amount|Units|Volume", Kind.NUMBER)
_DURATION = Field("duration", "Duration|Days|Duration days|Duration in days", Kind.DAYS)

_TYPES = (
    "number|numeric|numerical, interval|range, percentage|percent|%, binary|boolean|yes/no, "
    "linguistic|words|terms, category|text"
)
_GOALS = "max|maximise|maximize|maximum|higher|high|benefit, min|minimise|minimize|minimum|lower|low|cost"
_COMPARISONS = (
    ">=|at least|≥|=>, <=|at most|≤|=<, =|is|==|equals, >|above, <|below, !=|is not|<>|≠|not, "
    "in|one of|is one of, not in|none of|is none of"
)
_MEASURES = (
    "cost|spend, quantity|volume, cost_share|share|share of cost, activities|lots|items, "
    "partners|companies|suppliers, distinct, sum"
)

SETTINGS = Layout(
    "Settings|Options",
    (Field("setting", "Setting|Option", Kind.TEXT, required=True), Field("value", "Value", Kind.RATING)),
    signature=("setting", "value"),
)
CRITERIA = Layout(
    "Criteria",
    (
        _named("id", f"{_CRITERION}|Id|Name", "criterion"),
        _NAME,
        Field("type", "Type", Kind.KEYWORD, _TYPES),
        Field("goal", "Goal|Direction", Kind.KEYWORD, _GOALS),
        Field("on", "On", Kind.KEYWORD, "node|company|companies, edge|pair|pairs"),
        Field("terms", "Terms|Scale", Kind.TERMS),
        Field("range", "Range", Kind.RANGE),
        Field("scale", "Scale", Kind.KEYWORD, "linear, ratio", is_rare=True),
        Field("unit", "Unit", Kind.TEXT),
        Field("default", "Default", Kind.RATING),
        Field("self", "Self", Kind.RATING),
        Field("pairs", "Pairs", Kind.KEYWORD, "all, precedence"),
        Field("aggregate", "Aggregate", Kind.KEYWORD, "sum|total, mean|average"),
        Field("informative", "Informative", Kind.FLAG, is_rare=True),
    ),
    signature=("id", "goal"),
)
DIMENSIONS = Layout(
    "Dimensions",
    (_named("dimension", "Dimension"), Field("criteria", "Criteria|Criterion", Kind.NAMES, "criterion")),
    signature=("dimension", "criteria"),
)
COMPANIES = Layout(
    "Companies|Suppliers|Partners|Vendors|Ratings|Scores",
    (_named("id", _COMPANY, "company")._replace(preferred=f"{_IDS[_COMPANY]}|Id"), _COMPANY_NAME),
    is_open=True,
)
OFFERS = Layout(
    "Offers",
    (
        _named("company", _COMPANY),
        _COMPANY_NAME,
        _RESOURCE,
        Field(
            "capacity",
            "Capacity|Max capacity|Available capacity",
            Kind.LIMIT,
            required=True,
            may_be_blank=True,
        ),
        Field("fixed_cost", "Fixed cost|Fixed price|Setup cost", Kind.MONEY),
        Field("unit_cost", "Unit cost|Unit price|Cost per unit|Price per unit", Kind.MONEY),
        Field("available", "Available", Kind.FLAG),
        Field("from", "Available from|From", Kind.TIME),
        Field("to", "Available to|Available until|To|Until", Kind.TIME),
    ),
    signature=("company", "resource"),
    is_open=True,
)
AVAILABILITY = Layout(
    "Availability|Periods",
    (
        _named("company", _COMPANY),
        _RESOURCE,
        Field("from", "From|Available from|Start", Kind.TIME, required=True),
        Field("to", "To|Available to|Until|End", Kind.TIME, required=True),
        Field("capacity", "Capacity", Kind.NUMBER),
    ),
)
DISCOUNTS = Layout(
    "Discounts",
    (
        _named("company", _COMPANY),
        _RESOURCE,
        Field("above", "Above", Kind.NUMBER, required=True),
        Field("factor", "Factor", Kind.FRACTION, required=True),
    ),
    signature=("company", "resource", "above", "factor"),
)
EDGES = Layout(
    "Edges|Relations|Relationships",
    (
        _named("from", "From|From company|Source|Company A|Company 1", "company"),
        _named("to", "To|To company|Target|Company B|Company 2", "company"),
    ),
    signature=("from", "to"),
    is_open=True,
)
CASES = Layout(
    "Cases|Past projects",
    (
        _named("id", "Case|Case id", "case"),
        _NAME,
        Field("successful", "Successful|Success|Succeeded", Kind.FLAG),
        _named("activity", "Activity", "past activity", required=False),
        _RESOURCE,
        _named("company", _COMPANY),
    ),
    signature=("id", "resource", "company"),
    is_open=True,
)
PROJECTS = Layout(
    "Projects|Project",
    (
        _named("id", "Project|Project id|Id|Name", "project"),
        _NAME,
        Field("release", "Release|Start|Start date", Kind.TIME),
        Field("deadline", "Deadline|Due|Due date", Kind.TIME),
        Field("budget", "Budget", Kind.MONEY),
        Field("service_level", "Service level", Kind.FRACTION),
        Field("samples", "Samples", Kind.NUMBER),
    ),
    signature=("id", "deadline"),
)
SPLIT_BOUNDS = (
    Field("min_partners", "Min partners|Minimum partners|Min suppliers", Kind.NUMBER, is_rare=True),
    Field("max_partners", "Max partners|Maximum partners|Max suppliers", Kind.NUMBER, is_rare=True),
    Field("min_share", "Min share|Minimum share", Kind.SHARE, is_rare=True),
    Field("max_share", "Max share|Maximum share", Kind.SHARE, is_rare=True),
)
ACTIVITIES = Layout(
    "Activities|Tasks",
    (
        _PROJECT,
        _named("id", _ACTIVITY, "activity"),
        Field("name", "Name|Activity name|Task name|Activity|Task", Kind.TEXT),
        _RESOURCE._replace(may_be_blank=True),
        _DURATION._replace(required=True),
        _QUANTITY,
        Field("after", "After|Predecessors|Predecessor|Depends on|Follows", Kind.LINKS, "activity"),
        Field("earliest_start", "Earliest start", Kind.TIME),
        Field("latest_start", "Latest start", Kind.TIME),
        _named("pin", "Pin|Pinned", "company", required=False),
        Field("forbid", "Forbid|Exclude", Kind.NAMES, "company"),
        Field("companies", "Companies", Kind.NAMES, "company"),
        Field("per_demand", "Per demand", Kind.NUMBER),
        Field("redo_probability", "Redo probability", Kind.FRACTION),
        _named("stage", "Arrives in stage", required=False),
        # A bare Weight is as often in kilograms.
        Field("weight", "Activity weight|Task weight", Kind.FRACTION, is_rare=True),
        Field("split", "Split", Kind.FLAG, is_rare=True),
        *SPLIT_BOUNDS,
    ),
    signature=("id", "resource", "duration"),
)
BIDS = Layout(
    "Bids|Quotes",
    (
        _PROJECT,
        _named("activity", "Activity|Activity id|Task"),
        _named("company", _COMPANY),
        Field("cost", "Cost|Bid", Kind.MONEY),
        Field("unit_cost", "", Kind.MONEY, is_rare=True),
        _DURATION,
        _QUANTITY,
    ),
    is_open=True,
)
LINKS = Layout(
    "Links", (_PROJECT, _named("from", "From", "activity"), _named("to", "To", "activity")), is_open=True
)
STAGES = Layout(
    "Stages|Demand",
    (
        _PROJECT,
        _named("stage", "Stage"),
        Field("name", "Branch", Kind.TEXT),
        Field("probability", "Probability", Kind.FRACTION, required=True),
        Field("demand", "Demand", Kind.AMOUNT, required=True),
        Field("nodes", "Nodes", Kind.NUMBER),
        Field("rate", "Arrival rate", Kind.NUMBER),
    ),
    signature=("stage", "probability", "demand"),
)
OBJECTIVES = Layout(
    "Objectives|Weights",
    (
        _named("criterion", f"{_CRITERION}|Objective"),
        Field("weight", "Weight|Importance", Kind.WEIGHT),
        Field("at_least", "At least", Kind.RATING),
        Field("at_most", "At most", Kind.RATING),
        Field("unsure_goal", "Unsure goal", Kind.FLAG, is_rare=True),
    ),
    signature=("criterion", "weight"),
)
CONSTRAINTS = Layout(
    "Constraints|Requirements",
    (
        _named("criterion", _CRITERION),
        Field("op", "Op|Operator|Comparison", Kind.KEYWORD, _COMPARISONS, required=True),
        Field("value", "Value", Kind.RATING, required=True),
        Field("soft", "Soft", Kind.FLAG),
        Field("share", "Share", Kind.FRACTION),
        Field("activities", "Activities", Kind.NAMES, "activity"),
    ),
    signature=("criterion", "op", "value"),
)
RULES = Layout(
    "Rules",
    (
        Field("name", "Rule|Name", Kind.TEXT),
        Field("id", "Id", Kind.TEXT, is_rare=True),
        Field("measure", "Measure", Kind.KEYWORD, _MEASURES, required=True),
        _named("criterion", "Criterion", required=False),
        _named("each", "For each|Each", "criterion", required=False),
        Field("at_least", "At least", Kind.RATING),
        Field("at_most", "At most", Kind.RATING),
        _named("where", "Where", "criterion", required=False),
        Field("op", "Op|Operator|Comparison", Kind.KEYWORD, _COMPARISONS),
        Field("value", "Value", Kind.RATING),
        Field("companies", "Companies", Kind.NAMES, "company"),
        _PROJECT,
        Field("activities", "Activities", Kind.NAMES, "activity"),
        Field("soft", "Soft", Kind.FLAG),
    ),
)
PACKAGES = Layout(
    "Packages",
    (
        _PROJECT,
        _named("company", _COMPANY),
        Field("activities", "Activities|Lots", Kind.NAMES, "activity", required=True),
        Field("cost", "Cost|Package price|Package cost", Kind.MONEY, required=True),
    ),
)
EXCLUSIONS = Layout(
    "Exclusions|Exclude pairs",
    (_named("one", "Company|Company A", "company"), _named("other", "Not with|Company B", "company")),
)

LISTING = Layout(
    "Listing",
    (
        _named("company", _COMPANY),
        _COMPANY_NAME,
        *(field._replace(required=False) for field in OFFERS.fields[2:]),
        Field("total", "Total", Kind.MONEY),
        _QUANTITY,
        _DURATION,
        *(Field(name, name.title(), Kind.TEXT) for name in ("code", "judge", "order", "criterion")),
        *(Field(name, name.title(), Kind.TIME) for name in ("ordered", "due", "delivered")),
        *(Field(name, name.title(), Kind.RATING) for name in ("score", "level")),
    ),
    is_open=True,
)
"""A buyer's own sheet about companies, until a recogniser has turned it into tables of the layouts above."""


def _planned(name: str, kind: Kind = Kind.TEXT) -> Field:
    return Field(name, "|".join(entries(PLANS["headers"][name])), kind)


PLAN = Layout(
    "Plan",
    (
        _planned("name")._replace(required=True),
        _planned("id"),
        *(_planned(name, Kind.TIME) for name in ("start", "finish")),
        *map(_planned, ("assignee", "load", "level", "outline", "milestone", "active")),
        *(
            field._replace(required=False, preferred="|".join(entries(PLANS["headers"].get(field.name, ""))))
            for field in ACTIVITIES.fields
            if field.name not in ("id", "name")
        ),
    ),
)
"""A planning tool's task list, until it has been turned into a table of activities."""

HOLIDAYS = Layout(
    "Holidays|Days off|Non-working days|Feiertage|Jours fériés|Festivos|Feriados",
    (
        Field(
            "date", "Date|From|Start|Start date|Datum|Fecha|Data|Holiday|Holidays", Kind.TIME, required=True
        ),
        Field("last", "Last day|To|Until|End|End date", Kind.TIME, is_rare=True),
        Field("name", "Name|Holiday|Description|Feiertag", Kind.TEXT, is_rare=True),
    ),
)
"""It is not among the `LAYOUTS`, whose headers are known in any sheet."""

_MEMBER = "Member|Panel member|Decision maker"
PANEL = Layout(
    "Panel|Decision makers|Committee",
    (
        Field("name", _MEMBER, Kind.TEXT, required=True),
        Field("weight", "Member weight|Weight|Votes", Kind.FRACTION, is_rare=True),
    ),
    is_open=True,
)
PAIRWISE = Layout(
    "Pairwise",
    (
        Field("name", _MEMBER, Kind.TEXT),
        _named("a", "A|This", "criterion"),
        Field("ratio", "Ratio|Times", Kind.RATING, required=True),
        _named("b", "B|That", "criterion"),
    ),
)
"""Like the holidays, these two are not among the `LAYOUTS`."""

LAYOUTS = (
    *(CASES, DISCOUNTS, STAGES, CONSTRAINTS, OFFERS, ACTIVITIES, EDGES, CRITERIA, OBJECTIVES, DIMENSIONS),
    *(SETTINGS, PROJECTS, COMPANIES, AVAILABILITY, BIDS, LINKS, EXCLUSIONS, RULES, PACKAGES),
)
"""In the order in which their signatures are tried."""
NETWORK_LAYOUTS = (CRITERIA, DIMENSIONS, COMPANIES, OFFERS, AVAILABILITY, DISCOUNTS, EDGES, CASES)
REQUEST_LAYOUTS = (
    *(PROJECTS, ACTIVITIES, BIDS, PACKAGES, LINKS, STAGES),
    *(OBJECTIVES, CONSTRAINTS, RULES, EXCLUSIONS),
)

_KNOWN_HEADERS = {key for layout in LAYOUTS for field in layout.fields for key in field.keys}


def header_key(header: str) -> str:
    """A header without its unit, case and punctuation."""
    return label_key(split_unit(header)[0])


def home_of(header: str) -> str:
    """The title of the one sheet that has such a column, if there is just one."""
    homes = [layout.title for layout in LAYOUTS if any(header_key(header) in f.keys for f in layout.fields)]
    return homes[0] if len(homes) == 1 else ""


def is_known_header(header: str) -> bool:
    """Whether any of Consortia's own sheets has a column of this name."""
    return header_key(header.strip()[:200]) in _KNOWN_HEADERS
