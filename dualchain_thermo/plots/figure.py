"""The look that all figures share, and their files. Nothing else imports matplotlib."""

from __future__ import annotations

import math
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from dualchain_thermo.errors import InputError, MissingExtraError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")

_SUFFIXES = (".png", ".svg", ".pdf")
_PANEL_INCHES = (4.0, 3.4)


def new_figure(title: str, panels: int = 1, columns: int = 3) -> tuple[Figure, list[Axes]]:
    """Return a titled figure and its panels, which fill rows of at most `columns`."""
    columns = min(columns, panels)
    rows = math.ceil(panels / columns)
    size = (max(_PANEL_INCHES[0] * columns, 6.4), _PANEL_INCHES[1] * rows + 0.5)
    figure = _figure_class()(figsize=size, layout="constrained")
    figure.suptitle(title, parse_math=False, wrap=True)
    axes = [figure.add_subplot(rows, columns, i + 1) for i in range(panels)]
    for panel in axes:
        panel.set_prop_cycle(color=COLORS)
        panel.grid(alpha=0.25)
        panel.spines[["top", "right"]].set_visible(False)
    return figure, axes


def check_target(path: str | PathLike[str]) -> None:
    """Raise the errors of `save` that can be foreseen before there is a figure."""
    _figure_class()
    path = Path(path)
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"Cannot write {path}: end the name with one of {', '.join(_SUFFIXES)}.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")


def save(figure: Figure, path: str | PathLike[str]) -> None:
    """Write a figure to a file.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
        The figure.
    path : str or path
        The file. Its suffix chooses the format: ``.png``, ``.svg`` or ``.pdf``.

    Raises
    ------
    InputError
        If the suffix is none of those, or the file cannot be written.
    """
    check_target(path)
    try:
        figure.savefig(Path(path), dpi=150)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error


def _figure_class() -> type[Figure]:
    # Without pyplot there is no need of a display, and no global state.
    try:
        from matplotlib.figure import Figure
    except ImportError as error:
        raise MissingExtraError(
            "Plots need matplotlib (the 'plot' extra): pip install matplotlib"
        ) from error
    return Figure
