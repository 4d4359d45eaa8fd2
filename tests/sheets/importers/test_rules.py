"""Categories, and the Rules and Packages sheets."""

import pytest

from consortia.examples import consortium
from consortia.model.validation import parse_request
from consortia.sheets.exporters.exporting import export_sheets
from consortia.sheets.formats.files import File
from consortia.sheets.formats.saving import save
from consortia.sheets.importers.importing import import_files
from tests.support.sheets import faults, guesses, order, read

SUPPLIERS = """\
Company,Resource,Unit cost,Country,Segment,SME,Turnover
Arden,Casting,10,NO,Marine,yes,2000000
Brenner,Casting,11,DE,Marine,no,9000000
Calder,Milling,12,SI,Rail,yes,500000
Arden,Milling,13,NO,Marine,yes,2000000
Dorn,Milling,14,PT,Rail,no,700000
"""
ACTIVITIES = "Activity,Resource,Duration\nCast,Casting,5\nMill,Milling,3\n"
HEADER = "Rule,Measure,Criterion,For each,At least,At most,Where,Op,Value,Activities,Soft\n"
RULES = f"""{HEADER}\
Cap,cost share,,supplier,,60%,,,,,
Small firms,share,,,0.3,,SME,is,yes,,yes
Nordic,partners,,,1,,Country,one of,"NO, FI",Mill,
,distinct,Country,,2,,,,,,
,sum,Turnover,,"2,500,000",,,,,,
"""


def test_text_columns_become_categories():
    imported = read(suppliers=SUPPLIERS)
    assert [guesses(imported)[f"{name}.type"] for name in ("country", "segment")] == ["category"] * 2
    assert [company.values["country"] for company in imported.network.companies] == ["NO", "DE", "SI", "PT"]


def test_a_category_has_no_say_in_a_ranking():
    assert order(card="Supplier,Country,Price\nArden,Norway,12\nBrenner,Austria,10\n") == ["Brenner", "Arden"]


def test_rules_and_packages_are_read():
    packages = 'Company,Activities,Cost\nArden,"Cast, Mill",19.5\n'
    request = read(suppliers=SUPPLIERS, activities=ACTIVITIES, rules=RULES, packages=packages).request
    assert [rule.model_dump(exclude_defaults=True, exclude={"name"}) for rule in request.rules] == [
        {"measure": "cost_share", "each": "company", "at_most": 0.6},
        {
            "measure": "cost_share",
            "of": {"criterion": "sme", "op": "=", "value": True},
            "at_least": 0.3,
            "soft": True,
        },
        {
            "measure": "partners",
            "of": {"criterion": "country", "op": "in", "value": ["NO", "FI"]},
            "activities": ["Mill"],
            "at_least": 1,
        },
        {"measure": "distinct", "criterion": "country", "at_least": 2},
        {"measure": "sum", "criterion": "turnover", "at_least": 2_500_000},
    ]
    (package,) = request.projects[0].packages
    assert package.to_data() == {"company": "Arden", "activities": ["Cast", "Mill"], "cost": 19.5}


@pytest.mark.parametrize(
    ("row", "column"),
    [
        (",median,,,1,,,,,,", "B"),
        (",distinct,Colour,,2,,,,,,", "C"),
        (",cost share,,company,,140%,,,,,", "F"),
        (",partners,,,many,,,,,,", "E"),
        (",partners,,,1,,,,,Weld,", "J"),
    ],
)
def test_a_faulty_rule_names_its_cell(row, column):
    found = faults(suppliers=SUPPLIERS, activities=ACTIVITIES, rules=HEADER + row)
    assert f"row 2, column {column} " in next(iter(found.values()))


@pytest.mark.parametrize("file_format", ["xlsx", "csv"])
def test_the_consortium_survives_an_export(file_format):
    data = consortium.request()
    data["constraints"] = [{"criterion": "country", "op": "not in", "value": ["Italy", "Korea, South"]}]
    data["rules"].append(
        {"id": "x", "measure": "cost", "of": {"companies": ["lesnica-labs"]}, "at_most": 9.5}
    )
    request = parse_request(data)
    saved = save(export_sheets(request.network, [], request), file_format)
    assert import_files([File(f"export{saved.suffix}", saved.content)], []).request == request
