"""The studies that ship with the package."""

import tomllib
from pathlib import Path

from ...models import InputError
from ...models.values import suggest

_FOLDER = Path(__file__).parents[1] / "examples"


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
