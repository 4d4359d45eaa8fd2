"""The full chaos run: `python -m tests.chaos`. If a check fails, it keeps the logs and ends in error."""

import shutil
import tempfile
from collections import Counter
from pathlib import Path

from tests.benchmarks.machine import describe
from tests.chaos.trial import FAULTS, FULL, trial


def main():
    folder = Path(tempfile.mkdtemp(prefix="consortia-chaos-"))
    print(describe("grpcio", "pymongo"))
    print(f"Logs are in {folder}. Running {FULL.requests} requests undisturbed.", flush=True)
    with trial(folder, FULL) as running:
        statuses = Counter(status for status, *_ in running.expected)
        assert "failed" not in statuses, statuses
        print(", ".join(f"{count} {status}" for status, count in statuses.items()), end="\n\n")
        print("| Fault | Selections | Seconds | HTTP retries | gRPC retries | Takeovers |")
        print("|---|--:|--:|--:|--:|--:|")
        for fault in FAULTS:
            report(fault, running.suffer(fault))
        races = {
            "during a failover": running.race_during_a_failover(),
            "past a frozen casebase": running.race_past_a_frozen_casebase(),
        }
        report("SIGTERM to every role", running.drain())
        count = running.audit()
        print()
        for when, (calls, slowest) in races.items():
            print(f"{calls} racing calls {when}: none overbooked, the slowest {slowest:.1f} s.")
        assert races["past a frozen casebase"][1] < 15
    shutil.rmtree(folder)
    print(f"\nOf {count} selections in all, none was lost, ended twice or answered differently.")


def report(fault, effect):
    print(f"| {fault} | {' | '.join(f'{figure:.0f}' for figure in effect)} |", flush=True)


if __name__ == "__main__":
    main()
