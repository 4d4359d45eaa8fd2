"""The routes of the OpenAPI document, and what kind each is."""

import json
import re
from typing import NamedTuple

OPEN = ["check_health", "check_readiness", "get_metrics"]
READING = [
    *("list_networks", "get_network", "get_company", "export_network", "download_template", "list_bookings"),
    *("list_cases", "get_case", "retrieve_cases", "correlate_criteria", "cluster_companies"),
    *("list_selections", "get_selection", "get_selection_request", "list_alternatives", "follow_selection"),
    *("get_report", "import_projects", "export_selection", "get_default_objectives", "build_scenario_tree"),
    *("rank_selection", "rank_table", "rank_files", "report_on_files"),
    *("get_alternative", "evaluate_team", "compare_selections", "weigh"),
    *("list_webhooks", "get_webhook", "list_deliveries", "get_delivery", "list_audit_entries"),
]
CREATING = [
    *("add_network", "import_network", "add_cases", "start_selection", "create_webhook", "replay_delivery"),
    *("accept_selection", "reselect", "report_outcome", "release_selection", "record_event", "rotate_secret"),
]
CHANGING = [
    *("replace_network", "delete_network", "put_company", "delete_company", "delete_case"),
    *("cancel_selection", "delete_selection", "delete_webhook", "name_selection", "import_version"),
]
NEED_ACCEPTANCE = ["reselect", "report_outcome", "release_selection", "record_event"]

_SCORECARD = b"Supplier,Price,Quality\nAlder,10,7\nBirch,12,9\n"
_SHEETS = {
    "rank_files": _SCORECARD,
    "report_on_files": _SCORECARD,
    "import_network": b"Company,Resource,Capacity,Quality\nAlder,casting,100,7\nBirch,casting,80,9\n",
    "import_version": _SCORECARD,
    "import_projects": b"Activity,Resource,Duration\nCast,casting,5\n",
}
PLACE = re.compile(r"\{(\w+_id)\}")


class Route(NamedTuple):
    method: str
    path: str
    description: dict

    def examples(self):
        """The bodies that /docs offers, as arguments of a request."""
        content = self.description.get("requestBody", {}).get("content", {})
        if "multipart/form-data" in content:
            return [{"files": {"file": ("sheet.csv", _SHEETS[self.description["operationId"]])}}]
        if not content:
            return [{}]
        return [{"json": example["value"]} for example in content["application/json"]["examples"].values()]

    def id_names(self):
        """The ids that the path and the first example need."""
        return set(PLACE.findall(self.path + json.dumps(self.examples()[0].get("json"))))


def routes_in(document):
    return {
        description["operationId"]: Route(method.upper(), path, description)
        for path, methods in document["paths"].items()
        for method, description in methods.items()
    }
