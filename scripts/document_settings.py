"""Write the tables of docs/settings.md from the settings classes."""

import importlib
import inspect
from pathlib import Path

from pydantic.fields import FieldInfo

from consortia.gateway.settings import OidcSettings
from consortia.runtime.destinations import DestinationSettings
from consortia.runtime.settings import EnvSettings, LimitSettings, RuntimeSettings

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "settings.md"
MARK = "<!-- scripts/document_settings.py writes everything below. -->\n"
HEADINGS = {
    RuntimeSettings: "Every role",
    DestinationSettings: "Webhook destinations",
    OidcSettings: "Sign-in",
    LimitSettings: "Limits",
}


def settings_classes() -> list[type[EnvSettings]]:
    for file in sorted((ROOT / "services").rglob("*settings.py")):
        importlib.import_module(".".join(file.relative_to(ROOT / "services").with_suffix("").parts))
    others = descendants(EnvSettings) - {RuntimeSettings, LimitSettings}
    return [RuntimeSettings, *sorted(others, key=heading), LimitSettings]


def descendants(base: type[EnvSettings]) -> set[type[EnvSettings]]:
    return {kind for child in base.__subclasses__() for kind in (child, *descendants(child))}


def heading(kind: type[EnvSettings]) -> str:
    return HEADINGS.get(kind) or kind.__name__.removesuffix("Settings")


def shown_default(field: FieldInfo) -> str:
    value = field.get_default(call_default_factory=True)
    if isinstance(value, list | tuple):
        value = ",".join(map(str, value))
    if value is None or value == "":
        return ""
    return f"`{str(value).lower() if isinstance(value, bool) else value}`"


def section(kind: type[EnvSettings]) -> str:
    """The settings that `kind` adds to its base."""
    inherited = kind.__mro__[1].model_fields
    prefix = kind.model_config["env_prefix"]
    rows = [
        f"| `{prefix}{name.upper()}` | {shown_default(field)} | {inspect.cleandoc(field.description or '')} |"
        for name, field in kind.model_fields.items()
        if name not in inherited
    ]
    return "\n".join(
        [f"\n## {heading(kind)}\n", "| Variable | Default | Meaning |", "|---|---|---|", *rows, ""]
    )


def main() -> None:
    introduction = PAGE.read_text().partition(MARK)[0]
    PAGE.write_text(introduction + MARK + "".join(map(section, settings_classes())))


if __name__ == "__main__":
    main()
