"""What an import found, as the API and the command line tell it."""

from typing import Any, Self

from consortia.model.common.document import Answer
from consortia.sheets.importers.importing import Imported
from consortia.sheets.tables.settings import NEEDS


class Counts(Answer):
    """How many of each part the files hold."""

    criteria: int
    companies: int
    offers: int
    edges: int
    cases: int
    projects: int
    activities: int

    @classmethod
    def of(cls, imported: Imported) -> Self:
        """A project that was only guessed does not count."""
        is_guessed = any(guess.setting == NEEDS for guess in imported.guesses)
        network, projects = (
            imported.network,
            imported.request.projects if imported.request and not is_guessed else [],
        )
        return cls(
            criteria=len(network.criteria),
            companies=len(network.companies),
            offers=sum(len(company.offers) for company in network.companies),
            edges=len(network.edges),
            cases=len(imported.cases),
            projects=len(projects),
            activities=sum(len(project.activities) for project in projects),
        )


def findings(imported: Imported) -> dict[str, Any]:
    """The fields that every answer to an import has."""
    return {
        **({} if imported.network.name is None else {"name": imported.network.name}),
        "counts": Counts.of(imported).to_data(),
        "guesses": [guess.to_data() for guess in imported.guesses],
        "warnings": imported.warnings,
        "objectives": [objective.to_data() for objective in imported.objectives],
        **({"panel": [member.to_data() for member in imported.panel]} if imported.panel else {}),
    }
