"""A cluster described in its criteria's own words and units."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from consortia.model.common.arrays import Floats, Ints
from consortia.model.common.text import figure, listed
from consortia.model.schema.network import Criterion


class ClusterProfiler:
    """Summarises any subset of the clustered companies, given as rows of `spans`."""

    def __init__(
        self, criteria: Sequence[Criterion], spans: Floats, labels: Mapping[str, Mapping[float, str]]
    ) -> None:
        """`spans` is [companies, criteria, 2] for all that were clustered. `labels` name the codes."""
        self._criteria, self._spans, self._labels = criteria, spans, labels
        self._all = self._columns(np.arange(len(spans)))

    def profile(self, members: Ints) -> dict[str, Any]:
        """The members' typical value on each criterion, in the form of a rating; None where none has one."""
        columns = zip(self._criteria, self._columns(members), strict=True)
        return {
            criterion.id: self._typical(criterion, spans) if len(spans) else None
            for criterion, spans in columns
        }

    def description(self, members: Ints) -> dict[str, str]:
        """Each criterion's mean and range in words, ordered by the z-score of the cluster's mean."""
        rows = []
        for criterion, spans, of_all in zip(self._criteria, self._columns(members), self._all, strict=True):
            text = self._described(criterion, spans) if len(spans) else "unknown"
            if 0 < len(spans) < len(members):
                text += f"; known for {len(spans):,} of {len(members):,}"
            rows.append((_distinctness(criterion, spans, of_all) if len(spans) else 0, criterion.id, text))
        return {name: text for _, name, text in sorted(rows, key=lambda row: -round(row[0], 9))}

    def _typical(self, criterion: Criterion, spans: Floats) -> Any:
        return self._frequent(criterion, spans)[0][0] if criterion.is_category else _typical(criterion, spans)

    def _described(self, criterion: Criterion, spans: Floats) -> str:
        if not criterion.is_category:
            return _described(criterion, spans)
        values = self._frequent(criterion, spans)
        parts = [f"{label} ({figure(100 * count / len(spans), 2)}%)" for label, count in values]
        return values[0][0] if len(values) == 1 else listed(parts, 4)

    def _frequent(self, criterion: Criterion, spans: Floats) -> list[tuple[str, int]]:
        """A category's values with their counts, the most frequent first."""
        counts = Counter(map(self._labels[criterion.id].__getitem__, spans[:, 0].tolist()))
        return sorted(counts.items(), key=lambda item: (-item[1], item[0]))

    def _columns(self, members: Ints) -> list[Floats]:
        return [spans[~np.isnan(spans[:, 0])] for spans in self._spans[members].transpose(1, 0, 2)]


def _distinctness(criterion: Criterion, spans: Floats, of_all: Floats) -> float:
    """The z-score of the members' mean. For a category, that of having their most frequent value."""
    own, usual = spans.mean(axis=1), of_all.mean(axis=1)
    if criterion.is_category:
        codes, counts = np.unique(own, return_counts=True)
        own, usual = (1.0 * (column == codes[counts.argmax()]) for column in (own, usual))
    return float(abs(own.mean() - usual.mean()) / (usual.std() or 1.0))


def _typical(criterion: Criterion, spans: Floats) -> Any:
    """The term nearest the mean, the majority, or the mean."""
    low, high = (float(f"{end:.12g}") for end in spans.mean(axis=0))
    if criterion.terms:
        return _term(criterion, low)
    if criterion.type == "binary":
        return low >= 0.5
    return [low, high] if criterion.type == "interval" else low


def _described(criterion: Criterion, spans: Floats) -> str:
    if criterion.type == "binary":
        share = spans.mean()
        return {0: "no", 1: "yes"}.get(share, f"yes for {figure(100 * share, 3)}%")
    if criterion.terms:
        typical, least, most = (_term(criterion, x) for x in (spans.mean(), spans.min(), spans.max()))
        return typical if least == most else f"{typical} (from {least} to {most})"
    unit = "%" if criterion.type == "percentage" else f" {criterion.unit or ''}".rstrip()
    typical, whole = _range(*spans.mean(axis=0)), _range(spans.min(), spans.max())
    return f"{typical}{unit}" if typical == whole else f"{typical}{unit} (from {whole})"


def _term(criterion: Criterion, number: float) -> str:
    return criterion.labels[int(number * (len(criterion.labels) - 1) + 0.5 + 1e-9)]


def _range(low: float, high: float) -> str:
    return " to ".join(dict.fromkeys([figure(low, 3), figure(high, 3)]))
