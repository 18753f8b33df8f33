"""The correlations of named assets, from a full or triangular matrix."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...models import InputError
from ...models.economy import MOST_ASSETS, is_valid_but_for_rounding, lone_faults
from ...models.values import Array, Mask, show
from ..tables import Reading, note, parse_number, reader, warn
from ._files import CorrelationFile
from ._matrix_layout import Layout, Line, diagonal_scale, find_layout
from ._names import matches, suggest_near
from ._sections import choose_section, read_sections, sizes_of

_SAME = 1e-9


@dataclass(frozen=True)
class Correlations(Reading):
    pairs: list[tuple[str, str, float]]
    """As they are printed, whether or not they are valid together."""


@reader
def read_correlations(
    source: CorrelationFile, labels: Mapping[str, str], all_labels: Sequence[str], folder: Path
) -> Correlations:
    """``labels`` are the names to look for, by the study's names. They are among ``all_labels``."""
    layout = _find_layout(source, folder, list(labels.values()))
    title = layout.section.title
    lines = [_line_of(layout, label, all_labels) for label in labels.values()]
    matrix = _read_matrix(layout, lines)
    names = list(labels)
    pairs = [
        (names[j], names[k], float(f"{matrix[j, k]:.15g}"))
        for j, k in itertools.combinations(range(len(names)), 2)
    ]
    note(f"Read the correlations of {len(names)} assets from {title}, as those of log returns.")
    if layout.is_by_order:
        note(f"Its columns were taken in the order of its rows, as the diagonal of {title} shows.")
    _check_the_rest(layout, lines, matrix)
    return Correlations(pairs)


def _find_layout(source: CorrelationFile, folder: Path, names: Sequence[str]) -> Layout:
    sections, header = read_sections(source, folder, names), source.columns.asset
    if source.where:
        sections = [one for one in sections if all(map(one.matching, source.where))] or sections
        sections = [choose_section(sections, source)]
    layouts = [layout for section in sections if (layout := find_layout(section, header))]
    if not layouts:
        if sections and header is not None:
            sections[0].place(header, "columns.asset")
        remedy = "Put the assets' names down the side and across the top, and 1 on the diagonal"
        raise InputError("it has no correlation matrix", remedy, "file", source.file)
    layouts = [layout for layout in layouts if layout.has_ones] or layouts
    if source.where:
        return layouts[0]
    chosen = choose_section([layout.section for layout in layouts], source)
    return next(layout for layout in layouts if layout.section.rows is chosen.rows)


def _line_of(layout: Layout, label: str, all_labels: Sequence[str]) -> Line:
    names, title = [line.name for line in layout.lines], layout.section.title
    # A name that is a closer match for another asset is that asset's.
    near = matches(label, names)
    rivals = {k: {all_labels[j] for j in matches(names[k], all_labels)} for k in near}
    found = [k for k in rivals if label in rivals[k]]
    if not found:
        remedy = "Give it the same name in both places, or leave it out of returns.use"
        problem = f"{title} has no asset named {show(label)}"
        raise InputError(problem, f"{remedy}. {suggest_near(label, names)}", "file")
    if len(found) > 1 or len(rivals[found[0]]) > 1:
        assets, lines = sorted(rivals[found[0]]), [names[k] for k in found]
        problem = f"{show(assets)} could be any of {show(lines)} in {title}"
        raise InputError(problem, "Give each asset one row and column, with its own name", "file")
    return layout.lines[found[0]]


def _read_matrix(layout: Layout, lines: Sequence[Line]) -> Array:
    written, title = _as_fractions(layout, lines), layout.section.title

    def refuse(faults: Mask, problem: str, remedy: str) -> None:
        for j, k in np.argwhere(faults):
            pair = f"{show(lines[j].name)} and {show(lines[k].name)}"
            fault = problem.format(layout.cell(lines[j], lines[k]), layout.cell(lines[k], lines[j]))
            raise InputError(f"{title} gives {pair} {fault}", remedy, "file")

    remedy = "Write them all from -1 to 1, or all in percent with 100 on the diagonal"
    refuse(np.abs(written) > 1 + _SAME, "a correlation of {0}", remedy)
    if (filler := _half_of_zeros(layout)) is not None:
        order = np.array([layout.lines.index(line) for line in lines])
        written[np.sign(order[:, None] - order) == filler] = np.nan
    matrix = np.where(np.isnan(written), written.T, written)
    np.fill_diagonal(matrix, 1)
    remedy = "Fill it in, with 0 if they are uncorrelated, and spell each name one way"
    refuse(np.isnan(matrix), "no correlation", remedy)
    refuse(
        np.abs(matrix - matrix.T) > _SAME, "two correlations, {0} and {1}", "Correct one of them"
    )
    return matrix.clip(-1, 1)


def _as_fractions(layout: Layout, lines: Sequence[Line]) -> Array:
    """Return the cells off the diagonal, with NaN for those that are empty."""
    written = np.full((len(lines), len(lines)), np.nan)
    scale = diagonal_scale(layout, lines) or _scale_by_size(layout)
    for k, across in enumerate(lines):
        if across.column is None:
            continue
        # Names may run down the empty half, like a staircase.
        rows = {
            j: down.row
            for j, down in enumerate(lines)
            if j != k and down.row is not None and not _is_label(layout, down, across)
        }
        table = replace(layout.section, rows=list(rows.values()))
        divisor = 1 if table.has_percent_signs(across.column) else scale
        written[list(rows), k] = table.numbers(across.column) / divisor
    return written


def _is_label(layout: Layout, down: Line, across: Line) -> bool:
    cell = layout.cell(down, across)
    return isinstance(cell, str) and not parse_number(cell) and bool(matches(cell, [across.name]))


def _scale_by_size(layout: Layout) -> int:
    """Return the scale of a matrix that has no diagonal to show it."""
    cells = (layout.cell(down, across) for down in layout.lines for across in layout.lines)
    sizes = [size for size in sizes_of(cells) if size]
    return 100 if sizes and np.median(sizes) > 1 else 1


def _half_of_zeros(layout: Layout) -> int | None:
    """Return -1 if zeros fill out a lower triangle, or 1 an upper. Two assets cannot show it."""
    pairs = list(itertools.combinations(layout.lines, 2))
    for side, half in ((-1, pairs), (1, [(second, first) for first, second in pairs])):
        own = sizes_of(layout.cell(down, across) for down, across in half)
        mirrored = sizes_of(layout.cell(across, down) for down, across in half)
        if own.count(0) == len(half) and np.count_nonzero(mirrored) > 1:
            return side
    return None


def _check_the_rest(layout: Layout, lines: Sequence[Line], matrix: Array) -> None:
    """An asset's figures may be wrong although they agree with the few others that are in use."""
    every = [line for line in layout.lines if line.row is not None]
    if not len(lines) < len(every) <= MOST_ASSETS or not is_valid_but_for_rounding(matrix):
        return
    try:
        whole = _read_matrix(layout, every)
    except InputError:
        return  # Cells that are not used need not be readable.
    faults = [] if is_valid_but_for_rounding(whole) else [every[k] for k in lone_faults(whole)]
    if faults and all(line in lines for line in faults):
        text = (
            f"The whole matrix in {layout.section.title} is impossible, and is sound without "
            f"{' or '.join(show(line.name) for line in faults)}, which this study uses. Check "
            "those correlations against their source."
        )
        warn("correlations-suspect", text)
