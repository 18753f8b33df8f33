"""A glide path."""

from typing import TYPE_CHECKING, Any

from ...models import InputError
from ...models.policy import glide_mixes
from ...optim import Result
from . import _style as style

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_glide_path(result: Result, ax: "Axes") -> "Axes":
    """Each asset's weight against the funded ratio. The eight largest holdings are drawn.

    Args:
        result: One whose policy has a ``glide_path``.
        ax: The matplotlib axes to draw on.

    Returns:
        The same axes.
    """
    path = result.policy.glide_path
    if not path:
        raise InputError("this policy has no glide path", "Give it glide_path in place of weights")
    points, mixes = path["funded_ratio"], glide_mixes(path)
    today = [year["mean_fund"] / year["liability"] for year in result.years[:1]]
    low, high = min([*points, *today]), max([*points, *today])
    margin = max(0.2 * (high - low), 0.05)
    ratios = [max(low - margin, 0.0), *points, high + margin]
    names = sorted(mixes[0], key=lambda name: -max(abs(mix[name]) for mix in mixes))
    drawn = [name for name in mixes[0] if name in names[: len(style.COLOURS)]]
    keys: list[Any] = []
    for index, name in enumerate(drawn):
        weights = [mix[name] for mix in (mixes[0], *mixes, mixes[-1])]
        look: dict[str, Any] = style.series_style(index) | {
            "markevery": slice(1, -1),
            "markersize": 6,
        }
        keys += ax.plot(ratios, weights, label=name, gid="glide-path", **look)
    keys += [
        ax.axvline(x, color=style.GREY, linewidth=1, label="Today", gid="today") for x in today
    ]
    notes = []
    if path.get("one_way"):
        notes.append("One way: the mix follows the highest funded ratio so far.")
    if len(drawn) < len(names):
        notes.append(f"The largest {len(drawn)} of {len(names)} assets.")
    if notes:
        style.subtitle(ax, " ".join(notes))
    bottom, top = ax.get_ylim()
    ax.set(xlim=(ratios[0], ratios[-1]), ylim=(min(bottom, 0), max(top, 1)))
    ax.set(xlabel="Funded ratio at market value (%)", ylabel="Share of the fund (%)")
    ax.xaxis.set_major_formatter(style.as_percentage)
    ax.yaxis.set_major_formatter(style.as_percentage)
    return style.finish(ax, keys)
