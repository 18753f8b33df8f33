"""Speed and memory, measured as ratios in one run. See docs/methods/benchmarks.md."""

import sys
from pathlib import Path

# Some baselines are the slow, direct methods that the tests check against.
sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
