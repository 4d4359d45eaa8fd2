"""How much one request may ask for."""

from pydantic import BaseModel, ConfigDict, PositiveFloat, PositiveInt


class Limits(BaseModel):
    """The upper bounds on input. Each can be set as CONSORTIA_LIMIT_ and its name."""

    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)

    body_bytes: PositiveInt = 64 * 2**20
    """Bytes in a body that may hold a network, a request, a table, cases or files."""
    parsed_bytes: PositiveInt = 1280 * 2**20
    """The memory that a JSON body takes once parsed: its bytes, 600 for each `{` and 60 for each comma."""
    message_bytes: PositiveInt = 4 * 2**20
    """Bytes in any other body, such as an event or a re-selection."""
    answer_bytes: PositiveInt = 64 * 2**20
    """About the most JSON in a selection's alternatives. Past it, fewer are kept, with a warning."""
    companies: PositiveInt = 50_000
    """Companies in a network."""
    edges: PositiveInt = 500_000
    """Edges in a network."""
    activities: PositiveInt = 1_000
    """Activities in a request, over all its projects."""
    objectives: PositiveInt = 20
    """Objectives in a request."""
    max_alternatives: PositiveInt = 10_000
    """The highest `max_alternatives`."""
    time_limit: PositiveFloat = 600
    """The highest `time_limit`, in seconds."""
    clustered_companies: PositiveInt = 10_000
    """Companies in one clustering."""
    samples: PositiveInt = 2_000
    """Samples for each branch of a scenario tree."""
    stages: PositiveInt = 60
    """Stages of a project under uncertainty."""
    table_rows: PositiveInt = 50_000
    """Alternatives in a table that is sent to be ranked."""
    candidates: PositiveInt = 1_000_000
    """Pairs of an activity and a company that offers its resource."""
    terms: PositiveInt = 10_000_000
    """A request's `candidates` times its objectives and rules. A rule counts three times."""


DEFAULT_LIMITS = Limits()
