#!/usr/bin/env python3
"""Measures and prints the figures of docs/performance.md, as its Markdown tables.

    python3 benches/figures.py            # all of them
    python3 benches/figures.py reports    # some of: reports, growth, commands, batch

It builds what it needs first. The measuring takes about two minutes, and wants an idle machine.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ACKBOOK = str(Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release/ackbook")
BENCH = ["cargo", "bench", "--quiet", "--package", "ackbook-speed", "--bench"]
WORKLOADS = {
    "type2-3-dcis": "Type-2, 3 DCIs",
    "type2-7-dcis": "Type-2, 7 DCIs",
    "type2-16-cells-cbg": "Type-2, 16 cells, CBGs",
    "type1-one-cell": "Type-1, one TDD cell",
    "type1-16-cells": "Type-1, 16 cells, 16 rows",
    "type3-16-cells": "Type-3, 16 cells",
}
FUZZ_CASES = 200_000


def run(command: list[str], env: dict[str, str] | None = None) -> str:
    done = subprocess.run(
        command, cwd=ROOT, env=os.environ | (env or {}), capture_output=True, text=True, check=False
    )
    if done.returncode != 0:
        sys.exit(f"{' '.join(command)} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def median(folder: Path) -> float:
    """Nanoseconds for each report, or for each iteration where there are no reports."""
    estimates = json.loads((folder / "new/estimates.json").read_text())
    throughput = json.loads((folder / "new/benchmark.json").read_text())["throughput"]
    count = throughput["Elements"] if throughput else 1
    return float(estimates["median"]["point_estimate"] / count)


def duration(nanoseconds: float) -> str:
    if nanoseconds < 1000:
        return f"{nanoseconds:.0f} ns"
    return f"{nanoseconds / 1000:.{1 if nanoseconds < 100_000 else 0}f} µs"


def reports() -> None:
    print("| one report | oracle | `answer` | `feed` and `take` | `take` | compiling |")
    print("|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as home:
        run([*BENCH, "reports"], {"CRITERION_HOME": home})
        for group, title in WORKLOADS.items():
            folder = Path(home) / group
            oracle = median(folder / "oracle")
            times = [median(folder / name) for name in ["answer", "feed-and-take", "take"]]
            engine = " | ".join(f"{duration(own)} ({oracle / own:.0f}×)" for own in times)
            compiling = duration(median(folder / "compile"))
            print(f"| {title} | {duration(oracle)} | {engine} | {compiling} |")


def growth() -> None:
    print(run([*BENCH, "growth"]), end="")


def seconds(arguments: list[str], runs: int) -> float:
    """The best time of a command."""

    def once() -> float:
        start = time.perf_counter()
        run([ACKBOOK, *arguments])
        return time.perf_counter() - start

    return min(once() for _ in range(runs))


def commands() -> None:
    run(["cargo", "build", "--quiet", "--release"])
    with tempfile.TemporaryDirectory() as findings:
        fuzz = ["fuzz", "--cases", str(FUZZ_CASES), "--out", findings, "--threads"]
        one, two = (FUZZ_CASES / seconds([*fuzz, threads], runs=5) for threads in "12")
    print("| command | figure |\n|---|--:|")
    print(f"| `ackbook fuzz --threads 1` | {one:,.0f} scenarios a second |")
    print(f"| `ackbook fuzz --threads 2` | {two:,.0f} scenarios a second, {two / one:.2f}× |")
    print(f"| `ackbook check` | {seconds(['check'], runs=5) * 1000:.0f} ms |")


def batch() -> None:
    run(["cargo", "build", "--quiet", "--release"])
    output = run([sys.executable, "benches/batch.py", "--ackbook", ACKBOOK])
    print(f"```text\n{output}```")


def main() -> None:
    parts: dict[str, Callable[[], None]] = {
        part.__name__: part for part in [reports, growth, commands, batch]
    }
    chosen = sys.argv[1:] or list(parts)
    if not parts.keys() >= set(chosen):
        sys.exit(__doc__)
    for name in chosen:
        parts[name]()
        print(flush=True)


if __name__ == "__main__":
    main()
