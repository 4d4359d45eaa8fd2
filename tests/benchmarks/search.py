"""The search beside pymoo's NSGA-II, HiGHS and CP-SAT. Every answer is checked; the tables are Markdown."""

import argparse
import sys
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

import moocore
import numpy as np

from consortia.model.compiler.scoring import closeness, score
from consortia.model.messages.problem import VALUE, Front
from consortia.search.parameters import Parameters
from consortia.search.solve import solve
from consortia.search.warmup import warm
from tests.benchmarks import awards, classics, exact, growth, nsga2, schedules, splits
from tests.benchmarks.machine import describe
from tests.benchmarks.markets import compiled_of, market, problem_of
from tests.search.brute_force import verified

GLIMPSE, BRIEF, FULL = 0.2, 2, 10
PARTS = ("fronts", "optima", "shops", "tenders", "markets", "splits", "awards", "growth")


class Run(NamedTuple):
    front: Front
    points: np.ndarray
    closeness: float
    seconds: float


def runs(problem, seeds, limit, method="auto", alternatives=10_000):
    for seed in range(seeds):
        began = time.perf_counter()
        front = solve(problem, Parameters(method, seed, limit, alternatives))
        seconds, measures = time.perf_counter() - began, score(problem, front.choices, front.starts)
        best = closeness(measures, problem.objectives.weight).max(initial=0)
        yield Run(front, measures[..., VALUE].round(6), best, seconds)


def checked_runs(instance, *arguments):
    """Each team is evaluated again, from the instance's own numbers."""
    compiled = compiled_of(instance.request)
    problem, listed = compiled.problem, [str(firm["id"]) for firm in instance.request["network"]["companies"]]
    # The problem has an order of its own, so that the request's changes nothing.
    agent = np.array([listed.index(company) for company in compiled.companies])[problem.members.company]
    jobs = np.argsort([int(task.activity.id) for task in compiled.tasks])
    for run in runs(problem, *arguments):
        points, excess = instance.judge(agent[problem.options.first_member[run.front.choices[:, jobs]]])
        assert (excess <= 0).all(), f"{instance.name}: a rule is broken"
        assert (points == run.points).all(), f"{instance.name}: the objectives are wrong"
        yield run


def reference_front(published, ours, others):
    """The best of all answers. Nobody may beat a published front, or one that claims to be complete."""
    claims = [run.points for run in ours if run.front.complete] + ([] if published is None else [published])
    everything = np.vstack([*claims, *(run.points for run in ours), *others]).round(6)
    front = everything[moocore.is_nondominated(np.column_stack([everything, np.zeros(len(everything))]))]
    for claim in claims:
        assert set(map(tuple, claim)) == set(map(tuple, front)), "a complete front lacks points"
    return front


def volume(points, front):
    """The share of the front's hypervolume, from a tenth of its range beyond its worst corner."""
    corner = front.max(axis=0) + 0.1 * np.where(np.ptp(front, axis=0) > 0, np.ptp(front, axis=0), 1)
    points = points[moocore.is_nondominated(points)] if len(points) else corner[None]
    return moocore.hypervolume(points, ref=corner) / moocore.hypervolume(front, ref=corner)


def share_text(share):
    """Rounded down, so that only the whole front shows as 1."""
    return "1" if share > 1 - 1e-12 else f"{np.floor(share * 1e5) / 1e5:.5f}"


def proof_text(own):
    return f"{median(run.seconds for run in own):.2f} s" if all(run.front.complete for run in own) else "no"


def front_rows(instances, seeds, peer_seconds, plotted):
    for instance in instances:
        glimpses, briefs = (list(checked_runs(instance, seeds, limit)) for limit in (GLIMPSE, BRIEF))
        tabus = list(checked_runs(instance, seeds, GLIMPSE, "tabu"))
        evolved = [nsga2.on_classic(instance, peer_seconds, seed) for seed in range(seeds)]
        solved, solver = [], ""
        if instance.family != "mqap" and len(instance.request["objectives"]) == 2:
            began = time.perf_counter()
            points, whole = exact.epsilon_front(*exact.linear_model(instance), peer_seconds)
            solved, solver = [points], f", in {time.perf_counter() - began:.1f} s" * whole
        front = reference_front(instance.front, glimpses + briefs + tabus, evolved + solved)
        glimpse, brief, tabu = (
            min(volume(r.points, front) for r in own) for own in (glimpses, briefs, tabus)
        )
        peer = [volume(points, front) for points in evolved]
        name = f"{instance.family} {instance.name}"
        plotted.append((name, glimpse, max(peer)))
        yield (
            *(name, len(front), share_text(glimpse), share_text(brief), proof_text(briefs), share_text(tabu)),
            *(share_text(median(peer)), share_text(max(peer))),
            share_text(volume(solved[0], front)) + solver if solved else "",
        )


def optimum_rows(instances, seeds, peer_seconds):
    for instance in instances:
        own, began = list(checked_runs(instance, seeds, FULL)), time.perf_counter()
        result = exact.cheapest(**instance.tables, seconds=peer_seconds)
        seconds, solved = time.perf_counter() - began, np.array([[result.fun or np.inf]])
        known = solved if instance.front is None and result.success else instance.front
        best = reference_front(known, own, [solved]).item()
        gaps = [run.points.item() / best - 1 for run in own]
        yield (
            *(instance.name, f"{best:,.0f}", f"{median(gaps):.2%}", f"{max(gaps):.2%}"),
            f"{median(run.seconds for run in own):.2f} s" + ", proven" * all(r.front.complete for r in own),
            *(f"{solved.item() / best - 1:.2%}", f"{seconds:.2f} s" + ", proven" * result.success),
        )


def market_rows(seeds, peer_seconds):
    sizes = {
        "100 companies, 6 activities, 5 objectives (2 on edges)": (100, 10, 6, 3, 2),
        "1,000 companies, 30 activities, 8 objectives": (1_000, 20, 30, 8, 0),
    }
    for name, size in sizes.items():
        problem = problem_of(market(0, *size))
        glimpses, fulls = (list(runs(problem, seeds, limit, "auto", 100)) for limit in (GLIMPSE, FULL))
        tabus = list(runs(problem, seeds, BRIEF, "tabu", 100))
        for run in glimpses + fulls + tabus:
            verified(problem, run.front)
        if problem.cells.source.size:
            best = exact.closeness_of_front(problem)
        else:
            best = exact.highest_closeness(problem)
        assert all(run.front.closeness_bound >= best - 1e-4 for run in fulls), "the bound does not hold"
        seen = (nsga2.on_market(problem, peer_seconds, seed)[0] for seed in range(seeds))
        peer = max(exact.closeness_of(problem, choices).max(initial=0) for choices in seen)
        yield (
            *(
                name,
                f"{best:.4f}",
                *(f"{min(run.closeness for run in own):.4f}" for own in (glimpses, tabus)),
            ),
            *(f"{peer:.4f}", f"{median(run.seconds for run in fulls):.3f} s, by {fulls[0].front.stopped_by}"),
        )


def print_table(title, columns, rows):
    """A table is printed whole, because HiGHS writes stray lines of its own."""
    lines = [columns, ["---"] * len(columns)]
    for row in rows:
        print(f"{title}: {row[0]}", file=sys.stderr)
        lines.append(row)
    print(f"\n{title}\n", *(f"| {' | '.join(map(str, line))} |" for line in lines), sep="\n", flush=True)


def plot(path, rows, peer_seconds):
    import matplotlib.pyplot as plt

    names, *shares = zip(*rows, strict=True)
    ours, peer = np.maximum(1 - np.array(shares), 1e-7)
    figure, axes = plt.subplots(figsize=(8, 1.4 + 0.28 * len(names)), layout="constrained")
    axes.hlines(names, ours, peer, color="0.8", zorder=1)
    axes.scatter(
        peer,
        names,
        70,
        "none",
        marker="s",
        edgecolors="#c2571a",
        label=f"NSGA-II, {peer_seconds:g} s, best seed",
    )
    axes.scatter(ours, names, 30, "#1b5e8c", label=f"Consortia, {GLIMPSE} s, worst seed")
    axes.set(xscale="log", xlabel="Hypervolume missed (less is better)", xlim=(5e-8, 1))
    axes.set_xticks(10.0 ** np.arange(-7, 1), ["none", "", "0.001%", "0.01%", "0.1%", "1%", "10%", "100%"])
    axes.minorticks_off()
    axes.invert_yaxis()
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    figure.savefig(path, dpi=110)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder of public instances; without it, some are drawn")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--peer-seconds", type=float, default=FULL)
    parser.add_argument("--cp-sat", default=sys.executable, help="a Python that has OR-Tools")
    parser.add_argument("--plot", type=Path, help="where to save the plot of the fronts")
    given = parser.parse_args()
    instances = list(classics.read_folder(given.data) if given.data else classics.drawn())
    if not instances:
        parser.error(f"{given.data} holds no instances; tests/benchmarks/classics.py describes the layout")
    warm()
    print(describe("numba", "highspy", "pymoo"))
    print(f"Ours is the worst of {given.seeds} seeds. The peers have {given.peer_seconds:g} s.")
    settings, plotted = (given.seeds, given.peer_seconds), []
    if "fronts" in given.only:
        columns = (
            "Instance",
            "Front",
            "0.2 s",
            "2 s",
            "Proven in",
            "`tabu`, 0.2 s",
            "NSGA-II, median",
            "Best",
        )
        rows = front_rows([each for each in instances if each.family != "gap"], *settings, plotted)
        print_table("Share of the front's hypervolume", (*columns, "HiGHS"), rows)
    if plotted and given.plot:
        plot(given.plot, plotted, given.peer_seconds)
    if "optima" in given.only:
        columns = ("Instance", "Least cost", "Median", "Worst", "Time", "HiGHS", "Its time")
        rows = optimum_rows([each for each in instances if each.family == "gap"], *settings)
        print_table("Excess over the least cost", columns, rows)
    peer = schedules.cp_sat(given.cp_sat, given.peer_seconds)
    if "shops" in given.only:
        print_table("Job shops", schedules.SHOP_COLUMNS, schedules.shop_rows(given.data, given.seeds, peer))
    if "tenders" in given.only:
        print_table(
            "Tenders with a deadline", schedules.TENDER_COLUMNS, schedules.tender_rows(given.seeds, peer)
        )
    if "markets" in given.only:
        columns = ("Market", "Best possible", "0.2 s", "`tabu`, 2 s", "NSGA-II, best", "Ends, limit 10 s")
        print_table("Closeness of the recommendation", columns, market_rows(*settings))
    if "splits" in given.only:
        print_table("Splits", splits.COLUMNS, splits.rows(given.seeds))
    if "awards" in given.only:
        print_table("Awards under rules", awards.COLUMNS, awards.rows(*settings))
    if "growth" in given.only:
        print_table("Growth", growth.COLUMNS, growth.rows())


if __name__ == "__main__":
    main()
