"""Print each dependency of the product and its tests, pinned to its lower bound."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))[
    "project"
]
needed = project["dependencies"] + project["optional-dependencies"]["test"]
print(*(requirement.replace(">=", "==") for requirement in needed))
