"""The CPU work of imports and exports. Worker processes run it, so bytes go in and bytes come out."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from consortia.gateway.documents import PreparedNetwork, prepare
from consortia.model.common.limits import Limits
from consortia.model.network.differences import differences
from consortia.model.schema.alternative import Alternative
from consortia.model.schema.cases import StoredCase
from consortia.model.schema.network import Network
from consortia.model.schema.selection import Selection
from consortia.runtime.errors import Conflict
from consortia.sheets.exporters.exporting import export_sheets
from consortia.sheets.exporters.results import export_results
from consortia.sheets.formats.files import File
from consortia.sheets.formats.saving import Format, Saved, save
from consortia.sheets.importers.importing import Imported, import_files
from consortia.sheets.importers.summary import findings

_KEPT = ("name", "epoch", "calendar", "currency")


class ReadSheets(NamedTuple):
    network: PreparedNetwork
    cases: list[bytes]
    request: dict[str, Any] | None
    """Without its network."""
    findings: dict[str, Any]


def read_sheets(files: Sequence[File], corrections: Sequence[str], limits: Limits) -> ReadSheets:
    imported = import_files(files, corrections, limits)
    cases = [case.to_json() for case in imported.cases]
    return ReadSheets(prepare(imported.network), cases, _request(imported), findings(imported))


def read_version(
    stored_json: bytes, files: Sequence[File], corrections: Sequence[str], limits: Limits
) -> ReadSheets:
    """The files as a stored network's successor. Its findings have the `changes`."""
    stored = Network.model_validate_json(stored_json)
    imported = import_files(files, corrections, limits)
    if stored.epoch and any(guess.setting == "epoch" for guess in imported.guesses):
        imported = import_files(files, [*corrections, f"epoch={stored.epoch}"], limits)
    own = imported.network
    kept = {
        name: getattr(stored, name) for name in _KEPT if getattr(own, name) is None and getattr(stored, name)
    }
    network = own.model_copy(update=kept)
    found = findings(imported) | {"changes": [change.to_data() for change in differences(stored, network)]}
    if imported.cases:
        found["warnings"] = [
            *imported.warnings,
            "The cases in the files were left out; the stored ones stay.",
        ]
    return ReadSheets(prepare(network), [], _request(imported), found)


def read_projects(
    network_json: bytes, files: Sequence[File], corrections: Sequence[str], limits: Limits
) -> dict[str, Any]:
    imported = import_files(files, corrections, limits, Network.model_validate_json(network_json))
    return findings(imported) | {"request": _request(imported)}


def _request(imported: Imported) -> dict[str, Any] | None:
    return imported.request.model_copy(update={"network": None}).to_data() if imported.request else None


def network_file(network: Network, cases: Sequence[StoredCase], file_format: Format) -> Saved:
    return save(export_sheets(network, cases), file_format)


def results_file(selection_json: bytes, alternatives: Sequence[bytes], file_format: Format) -> Saved:
    selection = Selection.model_validate_json(selection_json)
    if selection.result is None:
        raise Conflict(f"The selection is {selection.status}, and has no alternatives to export.")
    return export_results(
        selection.result, [Alternative.model_validate_json(a) for a in alternatives], file_format
    )
