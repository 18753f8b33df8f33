"""The correlations of named assets, from a full or triangular matrix."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...models import InputError
from ...models.economy import MOST_ASSETS, is_valid_but_for_rounding, lone_faults
from ...models.values import Array, show
from ..tables import Reading, note, parse_number, reader, warn
from ._files import CorrelationFile
from ._matrix_layout import Layout, Line, diagonal_scale, find_layout
from ._names import matches, suggest_near
from ._sections import choose_section, read_sections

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
    title = layout.section.grid.title
    lines = [_line_of(layout, label, all_labels) for label in labels.values()]
    matrix = _read_matrix(layout, source, lines)
    names = list(labels)
    pairs = [
        (names[j], names[k], float(f"{matrix[j, k]:.15g}"))
        for j, k in itertools.combinations(range(len(names)), 2)
    ]
    note(f"Read the correlations of {len(names)} assets from {title}, as those of log returns.")
    if layout.is_by_order:
        note(f"Its columns were taken in the order of its rows, as the diagonal of {title} shows.")
    _check_the_rest(layout, source, lines, matrix)
    return Correlations(pairs)


def _find_layout(source: CorrelationFile, folder: Path, names: Sequence[str]) -> Layout:
    sections, header = read_sections(source, folder, names), source.columns.asset
    if source.where:
        sections = [one for one in sections if all(map(one.places, source.where))] or sections
        sections = [choose_section(sections, source)]
    layouts = [layout for section in sections if (layout := find_layout(section, header))]
    if not layouts:
        if sections and header is not None:
            sections[0].place(header, "columns.asset")
        remedy = (
            "Lay it out with the assets' names down the side, the same names across the top, and "
            "1 on the diagonal"
        )
        raise InputError("it has no correlation matrix", remedy, "file", source.file)
    layouts = [layout for layout in layouts if layout.has_ones] or layouts
    if source.where:
        return layouts[0]
    chosen = choose_section([layout.section for layout in layouts], source)
    return next(layout for layout in layouts if layout.section is chosen)


def _line_of(layout: Layout, label: str, all_labels: Sequence[str]) -> Line:
    names, title = [line.name for line in layout.lines], layout.section.grid.title
    # A name that is a closer match for another asset is that asset's.
    found = [
        layout.lines[k]
        for k in matches(label, names)
        if label in [all_labels[j] for j in matches(names[k], all_labels)]
    ]
    if not found:
        remedy = "Give it the same name in both places, or leave it out of returns.use"
        problem = f"{title} has no asset named {show(label)}"
        raise InputError(problem, f"{remedy}. {suggest_near(label, names)}", "file")
    rivals = [all_labels[j] for j in matches(found[0].name, all_labels)]
    if len(found) > 1:
        problem = f"{show(label)} could be any of {show([line.name for line in found])} in {title}"
    elif len(set(rivals)) > 1:
        problem = f"{show(found[0].name)} in {title} could be any of {show(rivals)}"
    else:
        return found[0]
    raise InputError(problem, "Give each asset one row and one column, with its own name", "file")


def _read_matrix(layout: Layout, source: CorrelationFile, lines: Sequence[Line]) -> Array:
    title = layout.section.grid.title
    written = _as_fractions(layout, source, lines)
    too_large = np.argwhere(np.abs(written) > 1 + _SAME)
    if len(too_large):
        j, k = too_large[0]
        problem = (
            f"{title} gives {show(lines[j].name)} and {show(lines[k].name)} a correlation of "
            f"{show(layout.cell(lines[j], lines[k]))}"
        )
        remedy = "Write them all from -1 to 1, or all in percent with 100 on the diagonal"
        raise InputError(problem, remedy, "file")
    if (filler := _half_of_zeros(layout)) is not None:
        order = np.array([layout.lines.index(line) for line in lines])
        written[np.sign(order[:, None] - order) == filler] = np.nan
    matrix = np.where(np.isnan(written), written.T, written)
    np.fill_diagonal(matrix, 1)
    faults = np.argwhere(np.isnan(matrix) | (np.abs(matrix - matrix.T) > _SAME))
    if not len(faults):
        return matrix.clip(-1, 1)
    j, k = faults[0]
    pair = f"{show(lines[j].name)} and {show(lines[k].name)}"
    if np.isnan(matrix[j, k]):
        remedy = "Fill it in, with 0 if they are uncorrelated, and spell each name one way"
        raise InputError(f"{title} has no correlation for {pair}", remedy, "file")
    problem = f"{title} gives {pair} two correlations, {matrix[j, k]:g} and {matrix[k, j]:g}"
    raise InputError(problem, "Correct one of them", "file")


def _as_fractions(layout: Layout, source: CorrelationFile, lines: Sequence[Line]) -> Array:
    """The cells off the diagonal, with NaN for those that are empty."""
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
        table = layout.section.table(source, list(rows.values()))
        values = table.numbers(across.column)
        if not table.has_percent_signs(across.column):
            values = values / scale
        written[list(rows), k] = values
    return written


def _is_label(layout: Layout, down: Line, across: Line) -> bool:
    cell = layout.cell(down, across)
    return isinstance(cell, str) and not parse_number(cell) and bool(matches(cell, [across.name]))


def _scale_by_size(layout: Layout) -> int:
    """For a matrix with no diagonal."""
    cells = (layout.cell(down, across) for down in layout.lines for across in layout.lines)
    numbers = filter(None, map(parse_number, cells))
    sizes = [min(abs(v) for v in number[:2] if v is not None) for number in numbers]
    sizes = [size for size in sizes if size]
    return 100 if sizes and np.median(sizes) > 1 else 1


def _half_of_zeros(layout: Layout) -> int | None:
    """-1 if zeros fill out a lower triangle, and 1 if an upper one. Two assets cannot show it."""
    pairs = list(itertools.combinations(layout.lines, 2))
    for side, half in ((-1, pairs), (1, [(second, first) for first, second in pairs])):
        own = (parse_number(layout.cell(down, across)) for down, across in half)
        mirrored = (parse_number(layout.cell(across, down)) for down, across in half)
        is_zero = all(number and not any(number[:2]) for number in own)
        if is_zero and sum(bool(number and any(number[:2])) for number in mirrored) > 1:
            return side
    return None


def _check_the_rest(
    layout: Layout, source: CorrelationFile, lines: Sequence[Line], matrix: Array
) -> None:
    """An asset's figures may be wrong although they agree with the few others that are in use."""
    every = [line for line in layout.lines if line.row is not None]
    if not len(lines) < len(every) <= MOST_ASSETS or not is_valid_but_for_rounding(matrix):
        return
    try:
        whole = _read_matrix(layout, source, every)
    except InputError:
        return  # Cells that are not used need not be readable.
    if is_valid_but_for_rounding(whole):
        return
    faults = [every[k] for k in lone_faults(whole)]
    if faults and all(line in lines for line in faults):
        text = (
            f"The whole matrix in {layout.section.grid.title} is impossible, and is sound without "
            f"{' or '.join(show(line.name) for line in faults)}, which this study uses. Check "
            "those correlations against their source."
        )
        warn("correlations-suspect", text)
