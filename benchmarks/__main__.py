"""Run every benchmark, or those named, and print a table. Exits 1 if a target is missed."""

import os
import platform
import sys

from . import (
    alternatives,
    annuity,
    any_rule,
    explore,
    frontiers,
    market,
    moving,
    optimum,
    real_plan,
    report,
    scaling,
    search,
    simulation,
    surface,
)

BENCHMARKS = {
    "policies": surface.policies,
    "market": market.policies,
    "optimum": optimum.optimum,
    "map": optimum.optima_map,
    "asset-frontier": frontiers.assets,
    "policy-frontier": frontiers.policies,
    "sweep": surface.sweep,
    "report": report.sweep_report,
    "start": surface.start,
    "explore": explore.explore,
    "inner-loop": simulation.inner_loop,
    "moving": moving.moving,
    "bases": real_plan.bases,
    "alternatives": alternatives.alternatives,
    "search": search.search,
    "annuity": annuity.annuity,
    "any-rule": any_rule.any_rule,
    "memory": simulation.memory,
    "cells": scaling.cells,
    "paths": scaling.paths,
    "members": scaling.members,
}


def main(names: list[str]) -> int:
    if unknown := set(names) - BENCHMARKS.keys():
        sys.exit(f"No benchmark is named {', '.join(unknown)}. Use: {', '.join(BENCHMARKS)}")
    print(
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python "
        f"{platform.python_version()}\n"
    )
    print("| Work | Measured | Target | Met | Detail |\n|---|---|---|---|---|")
    missed = False
    for name in names or BENCHMARKS:
        for found in BENCHMARKS[name]():
            cells = (
                found.work,
                found.figure,
                found.target,
                "yes" if found.met else "NO",
                found.detail,
            )
            print(f"| {' | '.join(cells)} |", flush=True)
            missed |= not found.met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
