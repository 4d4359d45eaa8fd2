"""Nearest-neighbour retrieval of cases over the digests, by the Jaccard similarity of their resources."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from consortia.casebase.cases.digests import Digest
from consortia.model.common.arrays import Bools, Floats, ints
from consortia.model.messages.precedents import Bound, Experience, Probe

_MOST_ASSIGNMENTS = 50_000
"""Of each kind, fewer cases than were asked for are picked once they hold this many."""


class RankedCases(NamedTuple):
    """`Matches` before the documents are fetched: it holds case numbers in their place."""

    total: int
    successes: dict[int, float]
    """The similarity of each case picked, by its number, the best first."""
    failures: dict[int, float]
    experience: list[Experience]
    indicators: list[str]
    others: dict[int, float]


def rank_cases(digests: Sequence[Digest], probe: Probe) -> RankedCases:
    """The most similar successes and failures, and each company's experience of the probe's resources.

    Among equally similar cases the newest comes first. Time is linear in the assignments on record.
    """
    if not digests:
        return RankedCases(0, {}, {}, [], [], {})
    wanted = Counter(probe.resources)
    similarities = [_similarity(digest, wanted) for digest in digests]
    usable = [
        (similarity > 0) & digest.cases["successful"] & _within(digest, probe.bounds)
        for digest, similarity in zip(digests, similarities, strict=True)
    ]
    similarity, chosen = np.concatenate(similarities), np.concatenate(usable)
    number, successful, assignments = (
        np.concatenate([digest.cases[field] for digest in digests])
        for field in ("number", "successful", "assignments")
    )

    def best(among: Bools, most: int) -> dict[int, float]:
        rows = np.flatnonzero(among)
        if 0 < most < len(rows):
            rows = rows[similarity[rows] >= np.sort(similarity[rows])[-most]]
        rows = rows[np.lexsort((-number[rows], -similarity[rows]))[:most]]
        rows = rows[assignments[rows].cumsum() <= _MOST_ASSIGNMENTS]
        return dict(zip(number[rows].tolist(), similarity[rows].tolist(), strict=True))

    return RankedCases(
        total=int(chosen.sum()),
        successes=best(chosen, probe.successes),
        failures=best((similarity > 0) & ~successful, probe.failures),
        others=best((similarity > 0) & successful & ~chosen, probe.failures),
        experience=[] if probe.omit_experience else _experience(digests, usable, list(wanted)),
        indicators=[
            name for name, *_ in probe.bounds if any(name in digest.indicators for digest in digests)
        ],
    )


def _similarity(digest: Digest, wanted: Counter[str]) -> Floats:
    """Jaccard's index of the two multisets of resources."""
    needed = ints([wanted[name] for name in digest.resources]).take(digest.work["resource"])
    shared = np.bincount(digest.work["case"], np.minimum(needed, digest.work["times"]), len(digest.cases))
    return np.asarray(shared / (wanted.total() - shared + digest.cases["size"]))


def _within(digest: Digest, bounds: Sequence[Bound]) -> Bools:
    position = {name: index for index, name in enumerate(digest.indicators)} if bounds else {}
    passed, figures = np.zeros(len(digest.cases), int), digest.figures
    for name, at_least, at_most in bounds:
        if name in position:
            inside = (figures["value"] >= at_least) & (figures["value"] <= at_most)
            inside &= figures["indicator"] == position[name]
            passed += np.bincount(figures["case"].compress(inside), minlength=len(passed))
    return np.asarray(passed == len(bounds))


def _experience(digests: Sequence[Digest], usable: Sequence[Bools], resources: list[str]) -> list[Experience]:
    numbering: Mapping[str, int] = defaultdict(itertools.count().__next__)
    place, width = {resource: index for index, resource in enumerate(resources)}, len(resources)
    keys = []
    for digest, counts in zip(digests, usable, strict=True):
        resource = ints([place.get(name, -1) for name in digest.resources]).take(digest.work["resource"])
        company = np.fromiter(map(numbering.__getitem__, digest.companies), np.int64)
        key = (company * width).take(digest.work["company"]) + resource
        # The narrower the keys, the faster they sort.
        narrow = key.astype(np.min_scalar_type(len(numbering) * width))
        keys.append(narrow.compress(counts.take(digest.work["case"]) & (resource >= 0)))
    pairs, times = np.unique(np.concatenate(keys), return_counts=True)
    companies, supplied = np.divmod(ints(pairs), width)
    names = list(numbering)
    alphabetical = ints(sorted(range(len(names)), key=names.__getitem__)).argsort()
    order = np.lexsort((alphabetical[companies], -times, supplied))
    ends = supplied[order].searchsorted(np.arange(1, width))
    return [
        Experience(resource, [names[company] for company in companies[rows].tolist()], times[rows])
        for resource, rows in zip(resources, np.split(order, ends), strict=True)
        if len(rows)
    ]
