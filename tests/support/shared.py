"""The folder of third-party files that stands beside the checkout, where there is one."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT.parent / "shared" / "data"


def shared_file(name):
    """The path of a third-party file. Without it the test skips, or fails if it is required."""
    path = DATA / name
    if not path.exists():
        reason = f"{name} is third-party data, not shipped; put it in ../shared/data"
        if os.environ.get("PENSIONOPT_REQUIRE_DATA"):
            pytest.fail(reason)
        pytest.skip(reason)
    return path
