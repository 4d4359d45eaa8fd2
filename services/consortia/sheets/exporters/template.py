"""A small workbook to fill in. As it stands it imports and runs; its companies are invented."""

import datetime

from consortia.sheets.formats.saving import Format, Saved, Sheet, save

_FIRST_DAY = datetime.date(2027, 3, 1)

_SUPPLIERS = Sheet(
    "Suppliers",
    [
        "Company",
        "Resource",
        "Capacity",
        "Fixed cost",
        "Unit cost",
        "Quality",
        "On time",
        "Lead time",
        "Certified",
    ],
    [
        ["Arden Metalworks", "Machining", 900, 1500, 14.5, "high", "96%", "10 to 15", "yes"],
        ["Arden Metalworks", "Coating", 600, 400, 4.2, "high", "96%", "10 to 15", "yes"],
        ["Brenner Präzision", "Machining", 1200, 2200, 15.8, "very high", "98%", "12 to 20", "yes"],
        ["Calder Engineering", "Machining", 700, 900, 11.9, "medium", "84%", "8 to 12", "no"],
        ["Calder Engineering", "Assembly", 800, 600, 6.4, "medium", "84%", "8 to 12", "no"],
        ["Duarte Revestimentos", "Coating", 1500, 350, 3.1, "medium", "90%", "5 to 9", "yes"],
        ["Elmstead Finishing", "Coating", 800, 700, 4.9, "very high", "93%", "6 to 8", "yes"],
        ["Falk Montage", "Assembly", 1000, 1100, 7.5, "high", "97%", "4 to 7", "yes"],
        ["Garonne Assemblage", "Assembly", 650, 500, 5.8, "low", "88%", "9 to 14", "yes"],
    ],
)
_OPTIONAL = (
    *("Earliest start", "Latest start", "Pin", "Forbid", "Activity weight"),
    *("Split", "Min partners", "Max partners", "Min share", "Max share"),
)
_BLANKS = [None] * len(_OPTIONAL)
_ACTIVITIES = Sheet(
    "Activities",
    ["Activity", "Resource", "Duration", "Quantity", "After", *_OPTIONAL],
    [
        ["Housings", "Machining", 12, 500, None, *_BLANKS],
        ["Shafts", "Machining", 8, 500, None, *_BLANKS],
        ["Paint", "Coating", 4, 500, "Housings", *_BLANKS],
        ["Final assembly", "Assembly", 6, 500, "Paint, Shafts", *_BLANKS],
    ],
)
_PROJECTS = Sheet(
    "Projects",
    ["Project", "Release", "Deadline", "Budget"],
    [["Pumps", _FIRST_DAY, datetime.date(2027, 4, 15), 28000]],
)
_OBJECTIVES = Sheet(
    "Objectives",
    ["Criterion", "Weight"],
    [["Total cost", 4], ["Quality", 3], ["On time", 2], ["Trust", 1]],
)
_CONSTRAINTS = Sheet(
    "Constraints",
    ["Criterion", "Op", "Value", "Soft", "Activities"],
    [["Certified", "is", "yes", "no", "Final assembly"], ["On time", "at least", "85%", "yes", None]],
)
_RULES = Sheet(
    "Rules",
    [
        "Rule",
        "Measure",
        "Criterion",
        "For each",
        "At least",
        "At most",
        "Where",
        "Op",
        "Value",
        "Activities",
        "Soft",
    ],
    [["No dependence on one supplier", "cost share", None, "company", None, "80%", *[None] * 5]],
)
_EDGES = Sheet(
    "Edges",
    ["From", "To", "Trust"],
    [
        ["Arden Metalworks", "Duarte Revestimentos", "high"],
        ["Arden Metalworks", "Falk Montage", "high"],
        ["Brenner Präzision", "Elmstead Finishing", "high"],
        ["Brenner Präzision", "Garonne Assemblage", "low"],
        ["Duarte Revestimentos", "Falk Montage", "high"],
    ],
)
_CRITERIA = Sheet(
    "Criteria",
    ["Criterion", "Name", "Type", "Goal", "Terms", "Scale", "Unit", "Default"],
    [
        [
            "quality",
            "Quality",
            "linguistic",
            "max",
            "very low, low, medium, high, very high",
            None,
            None,
            None,
        ],
        ["on_time", "On time", "percentage", "max", None, None, None, None],
        ["lead_time", "Lead time", "interval", "min", None, "linear", "days", None],
        ["certified", "Certified", "binary", "max", None, None, None, None],
        ["trust", "Trust", "linguistic", "max", "low, medium, high", None, None, "medium"],
    ],
)
_SETTINGS = Sheet("Settings", ["Setting", "Value"], [["Name", "My suppliers"], ["Epoch", _FIRST_DAY]])

TEMPLATE = (
    *(_SUPPLIERS, _ACTIVITIES, _PROJECTS, _OBJECTIVES, _CONSTRAINTS),
    *(_RULES, _EDGES, _CRITERIA, _SETTINGS),
)


def template(file_format: Format) -> Saved:
    return save(TEMPLATE, file_format)
