"""Settings: the rows of a Settings sheet, and corrections such as price.goal=min given beside the files."""

from collections.abc import Sequence

from consortia.model.common.faults import nearest, quoted
from consortia.sheets.core.cells import items, label_key, text
from consortia.sheets.core.diagnostics import Diagnostics, Place, refuse
from consortia.sheets.layouts.fields import Field, Kind
from consortia.sheets.tables.table import Column, SheetTable
from consortia.sheets.values.numbers import lenient_measure

NETWORK_NAME = Field("name", "", Kind.TEXT)
EPOCH = Field("epoch", "", Kind.TIME)
CURRENCY = Field("currency", "", Kind.TEXT)
CALENDAR = Field("calendar", "", Kind.FLAG)
WORKING_DAYS = Field("working_days", "", Kind.WEEKDAYS)
HOLIDAY_LIST = Field("holidays", "", Kind.DATES)
OPTIONS = (
    Field("method", "", Kind.KEYWORD, "auto, tabu"),
    Field("seed", "", Kind.NUMBER),
    Field("time_limit", "", Kind.NUMBER),
    Field("max_alternatives", "", Kind.NUMBER),
    Field("groups", "", Kind.FLAG),
    Field("scaling", "", Kind.KEYWORD, "candidates, network"),
    Field("use_cases", "", Kind.FLAG),
)
SELECTION_NAME = Field("selection_name", "", Kind.TEXT)
CONFINEMENT = Field("companies", "", Kind.NAMES, "company")

NEEDS = "needs"
IN_HOUSE = "in_house"
RATING = "rating"
"""What a column is where it is none of its sheet's fields."""

Key = tuple[str, str]


def _key(setting: str) -> Key:
    subject, _, attribute = setting.rpartition(".")
    return label_key(subject), label_key(attribute)


def setting_cell(setting: str, value: str) -> Column:
    """A value that stands in no sheet, as a column of one cell."""
    return Column("", "", setting, [0], [value], ",")


def setting_for(subject: str, attribute: str) -> str:
    """How a user writes a setting about a header or a sheet. A name cannot hold the = that ends it."""
    return f"{subject.replace('=', ' ')}.{attribute}"


def needs_in(setting: Column) -> list[tuple[str, str]]:
    """Each resource of the setting `needs`, with its quantity. Either may be empty."""
    whole = setting.cells[0]
    if (bare := lenient_measure(whole)) and not bare.unit:
        return [("", text(whole))]
    parts = [(item, *map(str.strip, item.rpartition(":"))) for item in items(whole)]
    return [
        (name, amount) if colon and lenient_measure(amount) else (item, "")
        for item, name, colon, amount in parts
    ]


class Settings:
    """Each value is a column of one cell, so that it is read, and blamed, as any cell is."""

    def __init__(self, corrections: Sequence[str]) -> None:
        self._given: dict[Key, tuple[str, Column]] = {}
        self._asked: dict[Key, str] = {}
        for correction in corrections:
            setting, equals, value = (part.strip() for part in correction.partition("="))
            if not setting or not equals:
                refuse(
                    Place(),
                    f"write a setting as NAME=VALUE, such as price.goal=min, not {quoted(correction)}",
                )
            self._given[_key(setting)] = setting, setting_cell(setting, value)

    def add_sheet(self, table: SheetTable) -> None:
        """A correction wins over the sheet."""
        if values := table.fields.get("value"):
            for index, cell in enumerate(table.fields["setting"].cells):
                if values.cells[index] != "":
                    self._given.setdefault(_key(text(cell)), (text(cell), values.only(index)))

    def assume(self, setting: str, value: Column) -> None:
        """A value that a sheet implies, as a row of weights does. A setting wins over it."""
        if _key(setting) not in self._given:
            self._given[_key(setting)] = setting, value
            self._asked[_key(setting)] = setting

    def get(self, setting: str) -> Column | None:
        """A setting's value, if it is given. Asking counts as using it."""
        self._asked[_key(setting)] = setting
        given = self._given.get(_key(setting))
        return given[1] if given else None

    def peek(self, setting: str) -> Column | None:
        """As `get`, without using it."""
        given = self._given.get(_key(setting))
        return given[1] if given else None

    def pop(self, setting: str) -> Column | None:
        """As `get`, for a setting that no later step may see."""
        value = self.get(setting)
        self._given.pop(_key(setting), None)
        return value

    def word(self, setting: str) -> str | None:
        """A setting's value as text."""
        column = self.get(setting)
        return text(column.cells[0]) if column else None

    def about(self, subject: str) -> dict[str, str]:
        """The settings of one criterion or header, by what follows the point, without using them."""
        wanted = label_key(subject)
        return {key[1]: text(value.cells[0]) for key, (_, value) in self._given.items() if key[0] == wanted}

    def redirect(self, subject: str, attribute: str, target: str) -> None:
        """Let SUBJECT.ATTRIBUTE, if it is given, stand for TARGET.ATTRIBUTE."""
        old, new = _key(f"{subject}.{attribute}"), _key(f"{target}.{attribute}")
        if old in self._given:
            self._given.setdefault(new, self._given.pop(old))

    def renamed_headers(self) -> dict[str, str]:
        """From settings such as Firma.as=company: the key of each header, and of the field it is to be."""
        named = [(key, setting) for key, (setting, _) in self._given.items() if key[0] and key[1] == "as"]
        return {key[0]: label_key(self.word(setting) or "") for key, setting in named}

    def refuse_unused(self, diagnostics: Diagnostics) -> None:
        """A correction that changed nothing must not pass for one that did."""
        for key, (setting, column) in self._given.items():
            if key not in self._asked:
                hint = nearest(setting, self._asked.values()) if len(diagnostics.faults) < 25 else ""
                diagnostics.fault(
                    column.place(0), f"these files have no use for the setting {quoted(setting)}{hint}"
                )
