"""Rerun the paper's experiments, and rewrite the tables and figures of docs/experiments.md."""

import argparse
import sys
import time

from tests.bench.paper import accuracy, growth, page, speed, tradeoff
from tests.bench.paper.setting import missing_files
from tests.shared_data import SHARED

SECTIONS = {
    "overlap": accuracy.overlap,
    "noise": accuracy.noise,
    "epsilon": tradeoff.epsilon,
    "growth": growth.growth,
    "speed": speed.speed,
}


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.bench.paper", description=__doc__)
    choices = ", ".join(SECTIONS)
    parser.add_argument("sections", nargs="*", help=f"any of {choices}; by default, all")
    names = parser.parse_args().sections or list(SECTIONS)
    if unknown := [name for name in names if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]!r}; choose from {choices}")
    if missing := missing_files():
        print(f"Skipped: {missing[0]} is not in {SHARED}. Set DPC_DATA to the folder that has it.")
        return
    for name in names:
        started = time.perf_counter()
        block = "\n\n".join(SECTIONS[name]())
        page.update(name, block)
        print(f"## {name}\n\n{block}\n", flush=True)
        print(f"{name} took {time.perf_counter() - started:.0f} s", file=sys.stderr)


if __name__ == "__main__":
    main()
