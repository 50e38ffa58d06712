#!/usr/bin/env python3
"""Times `ackbook run --json` on a large batch against Python's json.loads merely parsing it.

    cargo build --release && python3 benches/batch.py

The batch is the given scenario files (by default the vectors), repeated up to the given size.
Each figure is the best of several runs, taken in turn so that both see the same load.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PARSE = "import json, sys\nfor line in open(sys.argv[1]): json.loads(line)"


@dataclass(order=True)
class Cost:
    seconds: float
    cpu_seconds: float
    peak_mb: float


def scenario_lines(path: Path) -> list[str]:
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".jsonl":
        return text.splitlines()
    content: Any = json.loads(text)
    scenarios = content if isinstance(content, list) else [content]
    return [json.dumps(scenario, separators=(",", ":")) for scenario in scenarios]


def write_batch(path: Path, lines: list[str], megabytes: int) -> int:
    """Gives the number of scenarios written."""
    block = "".join(line + "\n" for line in lines).encode()
    copies = max(1, megabytes * 10**6 // len(block))
    with path.open("wb") as file:
        for _ in range(copies):
            file.write(block)
    return copies * len(lines)


def peak_mb(pid: int) -> float:
    """From /proc, because the figure of wait4 includes this script's memory from before exec."""
    try:
        status = Path(f"/proc/{pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) / 1000
    except (OSError, IndexError):
        return 0


def measure(command: list[str]) -> Cost:
    start, peak = time.perf_counter(), 0.0
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    while (ended := os.wait4(process.pid, os.WNOHANG))[0] == 0:
        peak = max(peak, peak_mb(process.pid))
        time.sleep(0.005)
    _, status, usage = ended
    if status != 0:
        sys.exit(f"{command[0]} ended with status {os.waitstatus_to_exitcode(status)}")
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak)


def main() -> None:
    parser = argparse.ArgumentParser(description="Time a batch against json.loads.")
    parser.add_argument("files", nargs="*", type=Path, help="scenario files (default: the vectors)")
    parser.add_argument("--ackbook", default=str(ROOT / "target/release/ackbook"))
    parser.add_argument("--megabytes", type=int, nargs="+", default=[20, 200])
    parser.add_argument("--runs", type=int, default=3)
    args = parser.parse_args()
    files = args.files or sorted((ROOT / "vectors").rglob("*.json"))
    lines = [line for path in files for line in scenario_lines(path)]

    with tempfile.TemporaryDirectory() as folder:
        batch = Path(folder) / "batch.jsonl"
        commands = {
            "ackbook run --json": [args.ackbook, "run", "--json", str(batch)],
            "json.loads": [sys.executable, "-c", PARSE, str(batch)],
        }
        for megabytes in args.megabytes:
            count = write_batch(batch, lines, megabytes)
            print(f"{batch.stat().st_size / 1e6:.0f} MB, {count} scenarios")
            runs = [[measure(command) for command in commands.values()] for _ in range(args.runs)]
            for name, costs in zip(commands, zip(*runs)):
                best = min(costs)
                times = f"{best.seconds:6.2f} s  {best.cpu_seconds:6.2f} s of CPU"
                print(f"  {name:20}{times}  {best.peak_mb:5.1f} MB")


if __name__ == "__main__":
    main()
