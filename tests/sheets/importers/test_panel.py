"""A panel's sheet, and comparisons in pairs."""

import pytest

from consortia.examples import consortium
from consortia.model.validation import parse_request
from consortia.sheets.exporters.exporting import export_sheets
from consortia.sheets.formats.files import File
from consortia.sheets.formats.saving import save
from consortia.sheets.importers.importing import import_files
from tests.support.sheets import faults, files, ranked, read

CARD = "Supplier,Price,Quality,Lead time\nArden,10,70,9\nBrenner,12,90,5\n"
MATRIX = "{},Price,Quality,Lead time\nPrice,1,3,5\nQuality,{},1,2\nLead time,0.2,1/2,1\n"
PANEL = "Member,Weight,Price,Quality\nPurchasing,3,90%,10%\nProduction,1,,high\n"


def weights(*corrections, **sheets):
    return [round(weight, 3) for weight in ranked(files(card=CARD, **sheets), *corrections).weights.values()]


@pytest.mark.parametrize("mirror", ["1/3", "0.33", "1:3"])
def test_a_reciprocal_matrix_gives_its_eigenvector_whatever_its_name(mirror):
    assert weights(sheet=MATRIX.format("Criterion", mirror)) == [0.648, 0.230, 0.122]


def test_half_a_matrix_is_enough_where_its_name_says_what_it_is():
    assert weights(ahp=",Price,Quality\nPrice,1,4\nQuality,,1\n") == [0.8, 0.2]


def test_members_may_give_weights_or_a_matrix():
    assert weights(panel=PANEL) == [0.675, 0.325]
    imported = read(card=CARD, panel=PANEL + "Quality lab,2\n", pairwise=MATRIX.format("Quality lab", "1/3"))
    assert [(m.name, m.weight, len(m.pairwise or ())) for m in imported.panel][1:] == [
        ("Production", 1, 0),
        ("Quality lab", 2, 3),
    ]


def test_a_weight_in_a_setting_sets_the_panel_aside():
    assert weights("price.weight=1", "quality.weight=4", panel=PANEL) == [0.2, 0.8]


def test_a_reciprocal_matrix_of_companies_is_still_a_rating_between_them():
    imported = read(card=CARD, trust="Trust,Arden,Brenner\nArden,1,2\nBrenner,0.5,1\n")
    assert (len(imported.network.edges), imported.panel) == (2, [])


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        ({"pairwise": MATRIX.format("", "2")}, "row 3, column B: must be 1 over 3"),
        ({"pairwise": MATRIX.format("", "01-Mar")}, "row 3, column B: must be a ratio"),
        ({"pairwise": "A,Ratio,B\nPrice,3,Qualty\n"}, 'row 2, column C (B): unknown objective "Qualty"'),
        ({"panel": "Member,Price,Colour\nAnn,1,2\n"}, 'column C (Colour): unknown objective "Colour"'),
        ({"panel": PANEL + "Production,1,1,1\n"}, "row 4"),
    ],
)
def test_a_fault_names_its_cell(sheets, words):
    assert words in str(list(faults(card=CARD, **sheets).values()))


def test_a_panel_and_a_name_survive_an_export():
    panel = [
        {"name": "=Finance", "weight": 2.5, "weights": {"total_cost": 3, "excellence": "low"}},
        {"name": "Science", "pairwise": [{"a": "total_cost", "b": "excellence", "ratio": 1 / 7}]},
    ]
    request = parse_request(consortium.request() | {"panel": panel, "name": "With a panel"})
    saved = save(export_sheets(request.network, [], request), "xlsx")
    assert import_files([File("export.xlsx", saved.content)]).request == request
