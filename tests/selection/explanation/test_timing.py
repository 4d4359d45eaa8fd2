"""Critical paths, slack and waits: against worked cases, and by delaying each activity in turn."""

import random

import pytest

from consortia import examples
from consortia.model.compiler.context import Context
from consortia.model.compiler.equivalent import DeterministicEquivalent
from consortia.model.network.index import Ratings
from consortia.model.schema.operation.situation import Baseline, Held, Owner
from consortia.model.schema.request import Request
from consortia.selection.explanation.timing import explain_schedule
from tests.support import workshop
from tests.support.plans import HALL_TIMES, hall, link, team_at
from tests.support.requests import activity, company, request


def explained(asked, times, held=(), **baseline):
    asked = Request.model_validate(asked)
    team = team_at(asked, times)
    before = Baseline(assignments=team.assignments, **baseline) if baseline else None
    context = Context(asked, Ratings(asked.network), held, before, DeterministicEquivalent())
    reasons = explain_schedule(context, team)
    return reasons.critical_paths, {timing.activity: timing for timing in reasons.activities}


def slack(timings):
    return {name: timing.slack for name, timing in timings.items()}


def waits(timing):
    return [(wait.kind, wait.until) for wait in timing.waits_for]


def steps(path):
    return [each.activity for each in path.activities]


def test_links_a_milestone_and_a_calendar():
    (path,), timings = explained(hall(), HALL_TIMES)

    assert slack(timings) == {"dig": 0, "order": 5, "pour": 0, "poured": 0, "frame": 0, "wire": 2}
    assert steps(path) == [name for name in timings if timings[name].critical]
    assert {name: [wait.detail for wait in timing.waits_for] for name, timing in timings.items()} == {
        "dig": ["the project's release, 1 Mar 2027"],
        "order": ['the start of "Dig the footings", to start 2 working days later'],
        "pour": ['the finish of "Dig the footings"', "the next working day, 8 Mar 2027"],
        "poured": ['the finish of "Pour the slab"'],
        "frame": ['the milestone "Slab done", to start 1 working day later'],
        "wire": ['the finish of "Raise the frame", to finish 2 working days sooner'],
    }
    assert path.detail == (
        'The project finishes on 23 Mar 2027. Its critical path runs through "Dig the footings", '
        '"Pour the slab", "Slab done" and "Raise the frame". The path spans 16 working days and 7 days off.'
    )


def test_a_partners_queue_is_on_the_path_across_projects():
    asked = request(
        [company("A", 1), company("B", 1)], [activity("a", duration=4), activity("b", duration=9)]
    )
    asked["projects"].append({"id": "q", "activities": [activity("c", duration=6)]})
    (last, first), timings = explained(asked, {"a": ("A", 0, 4), "b": ("B", 0, 9), "c": ("A", 4, 10)})

    assert (steps(last), steps(first), slack(timings)) == (["a", "c"], ["b"], {"a": 0, "b": 0, "c": 0})
    assert '"c" waits for A, which is busy with "a" of "p" until day 4.' in last.detail


def test_concurrent_work_does_not_use_up_each_others_slack():
    work = [activity("a", duration=2), activity("b", duration=3), activity("c", duration=7, earliest_start=3)]
    _, timings = explained(
        request([company("A", 2)], work), {"a": ("A", 0, 2), "b": ("A", 0, 3), "c": ("A", 3, 10)}
    )

    assert slack(timings) == {"a": 8, "b": 7, "c": 0}
    assert waits(timings["c"]) == [("earliest_start", 3)]


def test_a_booking_before_a_gap_in_availability_is_named_too():
    firm = company("A", 1, available=[{"from": 0, "to": 6}, {"from": 9, "to": 30}])
    held = [Held("A", "work", 1, 1, 4, Owner("sel_1", "pumps", "cast", "Pumps"))]
    (path,), timings = explained(request([firm], [activity(duration=3)]), {"a": ("A", 9, 12)}, held)

    assert waits(timings["a"]) == [("availability", 9), ("booking", 4)]
    assert timings["a"].ready == 0
    assert (timings["a"].waits_for[1].selection_id, path.finish_without_bookings) == ("sel_1", 3)


def test_slack_ends_at_a_booking_and_at_a_latest_start():
    work = [activity("a", duration=2), activity("b", latest_start=3), activity("c", duration=20)]
    asked = request([company(name, 1) for name in "ABC"], work)
    times = {"a": ("A", 0, 2), "b": ("B", 0, 1), "c": ("C", 0, 20)}
    _, timings = explained(asked, times, [Held("A", "work", 1, 2, 5)])

    assert slack(timings) == {"a": 0, "b": 3, "c": 0}
    assert [name for name in timings if timings[name].critical] == ["c"]


def test_in_a_repair_work_waits_for_what_is_redone_before_finished_work():
    work = [activity("a", duration=3), activity("b", after=["a"]), activity("c", after=["b"])]
    times = {"a": ("A", 5, 8), "b": ("B", 3, 4), "c": ("B", 8, 9)}
    (path,), timings = explained(request([company("A"), company("B")], work), times, at=5, redo=[("p", "a")])

    assert (steps(path), slack(timings)) == (["a", "c"], {"a": 0, "b": None, "c": 0})
    assert waits(timings["a"]) == [("change", 5)]


class Shop:
    """Random linked work on three partners, scheduled day by day in the order of its list."""

    def __init__(self, seed, capacity, kinds):
        rng = random.Random(seed)
        self.capacity, self.work, self.partner = capacity, [], {}
        for index in range(8):
            after = [
                link(f"a{other}", kind := rng.choice(kinds), rng.randint(0, 2) * (kind != "FS"))
                for other in range(index)
                if rng.random() < 0.2
            ]
            self.work.append(activity(f"a{index}", duration=rng.randint(1, 5), after=after))
            self.partner[f"a{index}"] = rng.choice("ABC")
        self.times = {}
        for each in self.work:
            start = self.ready(each, self.times)
            while not self.fits(each, start, self.times):
                start += 1
            self.times[each["id"]] = start, start + each["duration"]
        self.end = max(finish for _, finish in self.times.values())

    def ready(self, each, times):
        days = [
            times[a["activity"]][a["type"][0] == "F"] + a["lag"] - each["duration"] * (a["type"][1] == "F")
            for a in each["after"]
        ]
        return max([0, *days])

    def fits(self, each, start, times):
        own = [span for name, span in times.items() if self.partner[name] == self.partner[each["id"]]]
        days = range(start, start + each["duration"])
        return all(sum(begins <= day < ends for begins, ends in own) < self.capacity for day in days)

    def explained(self):
        times = {name: (self.partner[name], *span) for name, span in self.times.items()}
        return explained(request([company(name, self.capacity) for name in "ABC"], self.work), times)

    def end_in_order(self, name, delay):
        """With one activity late, and every partner keeping its order."""
        times = dict(self.times)
        for _ in range(len(self.work) + 1):
            for each in self.work:
                own, planned = each["id"], self.times[each["id"]][0]
                before = [
                    times[other][1]
                    for other, (_, finish) in self.times.items()
                    if self.partner[other] == self.partner[own] and finish <= planned
                ]
                start = max([planned + delay * (own == name), self.ready(each, times), *before])
                times[own] = start, start + each["duration"]
        return max(finish for _, finish in times.values())

    def can_end_on_time(self, name, delay, times):
        """Whether any schedule does, in which one activity is this late and none is early."""
        if len(times) == len(self.work):
            return True
        each = self.work[len(times)]
        planned = self.times[each["id"]][0]
        starts = [planned + delay] if each["id"] == name else range(planned, self.end)
        return any(
            self.can_end_on_time(name, delay, times | {each["id"]: (start, start + each["duration"])})
            for start in starts
            if self.ready(each, times) <= start <= self.end - each["duration"]
            and self.fits(each, start, times)
        )


@pytest.mark.parametrize("kinds", [["FS"], ["FS", "SS", "FF", "SF"]], ids=["plain", "mixed"])
def test_slack_is_the_greatest_delay_that_leaves_the_end(kinds):
    for seed in range(60):
        shop = Shop(seed, 1, kinds)
        (path,), timings = shop.explained()
        for name, timing in timings.items():
            assert shop.end_in_order(name, timing.slack) == shop.end, (seed, name)
            assert shop.end_in_order(name, timing.slack + 0.5) > shop.end, (seed, name)
            assert timing.critical == (timing.slack == 0), (seed, name)
            assert timing.waits_for, (seed, name)
        assert shop.times[steps(path)[0]][0] == 0, seed
        assert shop.times[steps(path)[-1]][1] == shop.end, seed


def test_slack_can_be_used_where_partners_do_two_things_at_once():
    for seed in range(40):
        shop = Shop(seed, 2, ["FS", "SS", "FF"])
        for name, timing in shop.explained()[1].items():
            assert shop.can_end_on_time(name, int(timing.slack), {}), (seed, name)
            assert not (timing.critical and timing.slack), (seed, name)


def test_the_path_follows_the_work_that_frees_a_shared_partner():
    work = [activity(name, duration=days) for name, days in {"a": 4, "b": 6, "c": 9}.items()]
    times = {"a": ("A", 0, 4), "b": ("A", 0, 6), "c": ("A", 4, 13)}
    (path,), timings = explained(request([company("A", 2)], work), times)

    assert (steps(path), slack(timings)) == (["a", "c"], {"a": 0, "b": 7, "c": 0})


def test_a_booking_that_takes_half_the_capacity_is_named_beside_the_queue():
    work = [activity("a", duration=4), activity("b", duration=3)]
    held = [Held("A", "work", 1, 0, 20, Owner("sel_1", "pumps", "cast"))]
    (path,), _ = explained(request([company("A", 2)], work), {"a": ("A", 0, 4), "b": ("A", 4, 7)}, held)

    assert path.finish_without_bookings == 4
    assert path.detail.endswith(
        '"b" waits for A, which is busy with "a" until day 4, '
        'and for A, which is also booked for the accepted project "pumps".'
    )


def test_a_milestone_is_dated_as_what_it_follows(api):
    asked = hall()
    asked["projects"][0]["activities"] += [
        {"id": "begun", "duration": 0, "after": [link("pour", "SS")]},
        {"id": "opening", "duration": 0, "after": ["wire"], "earliest_start": "2027-03-26"},
    ]
    result = api.select(asked)["result"]
    reached = [(m["date"], m["follows_finish"]) for m in result["alternatives"][0]["milestones"]]

    assert reached == [("2027-03-13", True), ("2027-03-08", False), ("2027-03-26", False)]
    assert result["explanation"]["schedule"]["critical_paths"][0]["detail"] == (
        'The project finishes on 26 Mar 2027. Its critical path is "opening". '
        '"opening" waits for its earliest start, 26 Mar 2027.'
    )


def test_the_examples_second_project_is_late_for_the_accepted_teams_bookings(api):
    asked = examples.request() | {"network": None, "network_id": api.store(examples.network())}
    first = workshop.accepted(api, asked)
    (path,) = (reasons := api.select(asked)["result"]["explanation"]["schedule"])["critical_paths"]

    assert path["detail"].startswith(
        "The project finishes on 25 Aug 2027, because its partners are booked for the accepted project "
        '"Fast chargers". With no bookings, the same team could finish 47 days sooner, on 9 Jul 2027.'
    )
    wait = next(timing for timing in reasons["activities"] if timing["critical"])["waits_for"][0]
    booked = api.items(f"/v1/networks/{asked['network_id']}/bookings")
    assert (wait["kind"], wait["selection_id"]) == ("booking", first["id"])
    assert (wait["company"], wait["until"]) in [(each["company"], each["finish"]) for each in booked]
