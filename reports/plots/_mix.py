"""The asset mix of a policy, beside today's."""

from typing import TYPE_CHECKING

import numpy as np

from ...models.policy import split_weights
from ...optim import Result
from ..prose import LEAST_WEIGHT, mix_at, percent
from . import _style as style
from ._text import literal, policy_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ASSETS = 12


def mix_today(result: Result) -> dict[str, float]:
    """Return the weights by asset. A glide path's are those at today's funded ratio."""
    path = result.policy.glide_path
    if not path:
        return dict(split_weights(result.policy_values)[1])
    if not result.years or "state" in path:
        return {}
    today = result.years[0]["mean_fund"] / result.years[0]["liability"]
    mix = mix_at({"glide_path": path}, 0, np.array([today]))
    return {name: float(weights[0]) for name, weights in mix.items()}


def mixes_of(result: Result, current: Result | None) -> dict[str, dict[str, float]]:
    """By policy, the weights of the assets that either holds; the smallest are grouped."""
    mixes = {policy_name(result): mix_today(result)}
    if len(mixes[policy_name(result)]) < 2:
        return {}
    if current and (today := mix_today(current)):
        mixes = {"Today's policy": today} | mixes
    names = dict.fromkeys(name for mix in mixes.values() for name in mix)
    sizes = {name: max(abs(mix.get(name, 0)) for mix in mixes.values()) for name in names}
    held = sorted((n for n in names if sizes[n] >= LEAST_WEIGHT), key=lambda n: -sizes[n])
    rest = held[_MOST_ASSETS - 1 :] if len(held) > _MOST_ASSETS else []
    shown = {}
    for policy, mix in mixes.items():
        shown[policy] = {n: mix.get(n, 0.0) for n in names if n in held and n not in rest}
        if rest:
            shown[policy][f"{len(rest)} other assets"] = sum(mix.get(n, 0.0) for n in rest)
    return shown


def draw_mixes(mixes: dict[str, dict[str, float]], ax: "Axes") -> "Axes":
    names = list(next(iter(mixes.values())))
    looks = [
        {"facecolor": style.ORANGE, "edgecolor": "white", "hatch": "///"},
        {"facecolor": style.BLUE, "edgecolor": "white", "hatch": ""},
    ][-len(mixes) :]
    lane, keys = 0.76 / len(mixes), []
    for side, (policy, mix) in enumerate(mixes.items()):
        places = np.arange(len(names)) + (side - (len(mixes) - 1) / 2) * lane
        bars = ax.barh(places, list(mix.values()), lane, gid="mix")
        for bar in bars:
            bar.set(**looks[side])
        ax.bar_label(bars, [percent(w) for w in mix.values()], padding=4, size=style.SMALL)
        keys.append(style.area_key(policy, looks[side]))
    ax.set_yticks(np.arange(len(names)), [literal(name, 28) for name in names])
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.margins(x=0.15)
    ax.xaxis.set_major_formatter(style.as_percentage)
    ax.set_xlabel("Share of the fund (%)")
    return style.finish(ax, keys, grid="x")
