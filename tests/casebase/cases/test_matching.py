import datetime
import math
from collections import Counter

from hypothesis import given, settings
from hypothesis import strategies as st

from consortia.casebase.cases.digests import Digest
from consortia.casebase.cases.matching import rank_cases
from consortia.model.messages.precedents import Bound, Probe
from consortia.model.schema.cases import StoredCase

resources = st.sampled_from("rstu")
assignments = st.fixed_dictionaries({"resource": resources, "company": st.sampled_from("abcde")})
cases = st.builds(
    StoredCase,
    id=st.just("case"),
    assignments=st.lists(assignments, min_size=1, max_size=4),
    successful=st.booleans(),
    indicators=st.dictionaries(st.sampled_from("xy"), st.integers(0, 3)),
    created_at=st.just(datetime.datetime(2027, 1, 1, tzinfo=datetime.UTC)),
)
bounds = st.sampled_from([[], [Bound("x", 1, 2)], [Bound("x", -math.inf, 2), Bound("y", 1, math.inf)]])
probes = st.builds(
    Probe,
    st.lists(resources, min_size=1, max_size=4),
    bounds,
    st.integers(1, 6),
    st.integers(0, 3),
    st.just(False),
)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.lists(cases, min_size=1, max_size=12), probes)
def test_digests_answer_as_a_reading_of_every_case_does(stored, probe):
    numbered = list(enumerate(stored))
    grown = Digest.read(Digest.read({}).extended(numbered[:2]).written()).extended(numbered[2:5])
    found = rank_cases([grown, Digest.read({}).extended(numbered[5:])], probe)

    def similarity(case):
        past, new = Counter(a.resource for a in case.assignments), Counter(probe.resources)
        return (past & new).total() / (past | new).total()

    def within(case):
        return all(low <= case.indicators.get(name, math.nan) <= high for name, low, high in probe.bounds)

    ranked = sorted(((similarity(case), n) for n, case in numbered if similarity(case)), reverse=True)
    successes = [(n, score) for score, n in ranked if stored[n].successful and within(stored[n])]
    failures = [(n, score) for score, n in ranked if not stored[n].successful]
    assert found.total == len(successes)
    assert list(found.successes.items()) == successes[: probe.successes]
    assert list(found.failures.items()) == failures[: probe.failures]

    others = [(n, score) for score, n in ranked if stored[n].successful and not within(stored[n])]
    assert list(found.others.items()) == others[: probe.failures]

    work = [a for n, _ in successes for a in stored[n].assignments]
    for resource in probe.resources:
        times = Counter(a.company for a in work if a.resource == resource)
        listed = [
            pair
            for known in found.experience
            if known.resource == resource
            for pair in zip(known.companies, known.times, strict=True)
        ]
        assert listed == sorted(times.items(), key=lambda pair: (-pair[1], pair[0]))
