"""The studies that ship with the package."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

from ...models import InputError
from ...models.values import suggest

_FOLDER = Path(__file__).parents[1] / "examples"


@dataclass(frozen=True)
class ExampleGroup:
    """The studies that serve one job. A compact group is listed without its titles."""

    heading: str
    names: tuple[str, ...]
    is_compact: bool = False


EXAMPLE_GROUPS = (
    ExampleGroup("Start here", ("florida-2022", "closed-plan", "spread-period", "best-policy")),
    ExampleGroup(
        "Project and stress a plan",
        ("fixed-policy", "projection", "texas-2024", "staff-list", "aggregate-method"),
    ),
    ExampleGroup(
        "Choose a funding policy",
        (
            "board-paper",
            "steadiest-contributions",
            "efficient-frontier",
            "florida-2018",
            "texas-teachers-2019",
            "recovery-plan",
        ),
    ),
    ExampleGroup("Share risk with the members", ("conditional-cola", "shared-risk")),
    ExampleGroup("Choose the asset mix", ("asset-allocation",)),
    ExampleGroup("Test an answer", ("sensitivity", "worst-case", "best-rule-frontier")),
    ExampleGroup(
        "When a member should buy an annuity",
        (
            "annuity-worth-waiting",
            "annuity-1-brownian",
            "annuity-1-by-age",
            "annuity-1-by-drift",
            "annuity-1-by-volatility",
            "annuity-1-by-worth",
            "annuity-2-brownian",
            "annuity-2-by-age",
            "annuity-2-by-drift",
            "annuity-2-by-volatility",
            "annuity-2-by-worth",
            "annuity-iran",
            "annuity-scenario-1",
            "annuity-scenario-2",
        ),
        is_compact=True,
    ),
    ExampleGroup(
        "Reproduce the papers' figures",
        (
            "huang-cairns-best-rule",
            "huang-cairns-example-1",
            "huang-cairns-example-2a",
            "huang-cairns-example-2b",
            "huang-cairns-example-3",
            "huang-cairns-fig-1",
            "huang-cairns-fig-2",
            "huang-cairns-figs-3-4",
            "huang-cairns-market",
            "thesis-cv-curves",
            "thesis-max-spread-period",
            "thesis-simulation-check",
        ),
        is_compact=True,
    ),
)


def example_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def examples() -> dict[str, str]:
    """The title of each bundled study, by its name. `run_study` takes the name."""
    texts = {name: example_path(name).read_text(encoding="utf-8") for name in example_names()}
    return {name: tomllib.loads(text)["title"] for name, text in texts.items()}


def example_path(name: str) -> Path:
    if name not in example_names():
        raise InputError(f"there is no example named {name}", suggest(name, example_names()))
    return _FOLDER / f"{name}.toml"


def copy_example(name: str, destination: Path) -> None:
    """Write a bundled study, with its comments, to a file that does not exist yet."""
    content = example_path(name).read_bytes()
    if destination.suffix.lower() == ".json":
        raise InputError(f"{destination} would hold TOML, not JSON", "End its name with .toml")
    try:
        destination.parent.mkdir(parents=True, exist_ok=True)
        with destination.open("xb") as file:
            file.write(content)
    except FileExistsError:
        raise InputError(f"{destination} already exists", "Give another file name") from None
    except OSError as error:
        raise InputError(
            f"cannot write {destination}: {error.strerror}", "Choose another place"
        ) from None
