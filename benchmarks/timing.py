"""Time two ways of doing one job, side by side."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Finding:
    work: str
    figure: str
    target: str
    met: bool
    detail: str


def timed(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The least time of several runs, which leaves out imports and compiling; and the answer."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - started)
    return min(times), answer


def in_turn(
    ours: Callable[[], Any], theirs: Callable[[], Any], repeats: int
) -> tuple[float, float]:
    """The least time of each. They alternate, so that a slow spell of the machine meets both."""
    times = [(timed(ours, 1)[0], timed(theirs, 1)[0]) for _ in range(repeats)]
    return min(first for first, _ in times), min(second for _, second in times)


def agree(holds: object, claim: str) -> None:
    """A ratio means nothing unless both sides found the same thing."""
    if not holds:
        raise AssertionError(f"The two sides disagree: {claim}")


def faster(work: str, ours: float, theirs: float, least: float, detail: str = "") -> Finding:
    times = f"{ours:.3g} s against {theirs:.3g} s. {detail}".strip()
    ratio = theirs / ours
    return Finding(
        work, f"{ratio:,.1f} times as fast", f"at least {least:,g}", ratio >= least, times
    )


def within(work: str, ours: float, theirs: float, most: float, detail: str = "") -> Finding:
    times = f"{ours:.3g} s against {theirs:.3g} s. {detail}".strip()
    ratio = ours / theirs
    return Finding(work, f"{ratio:.2f} times as long", f"at most {most:g}", ratio <= most, times)
