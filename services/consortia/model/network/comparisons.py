"""What a comparison asks of a rating, in words."""

from consortia.model.common.text import exact, listed
from consortia.model.schema.network import Criterion

_OPERATORS = {
    ">=": "at least",
    "<=": "at most",
    "=": "exactly",
    ">": "above",
    "<": "below",
    "!=": "other than",
}


def demand_text(criterion: Criterion, op: str, operand: object) -> str:
    """Such as "at least good", or "Norway or Portugal"."""
    if isinstance(operand, list):
        values = [str(value) for value in operand]
        return listed(values, 8, "or") if op == "in" else f"other than {listed(values, 8)}"
    if criterion.type == "binary":
        text = '"yes"' if operand else '"no"'
    elif criterion.is_category:
        text = str(operand)
    else:
        unit = "%" if criterion.type == "percentage" else f" {criterion.unit or ''}".rstrip()
        text = f"{exact(operand) if isinstance(operand, int | float) else operand}{unit}"
    return text if op == "=" and criterion.type in ("binary", "category") else f"{_OPERATORS[op]} {text}"
