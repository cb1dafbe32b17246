"""Properties along isobars or isotherms."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from dualchain_thermo.errors import InputError
from dualchain_thermo.plots.figure import COLORS, new_figure
from dualchain_thermo.plots.labels import axis_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Row = dict[str, Any]

_UNITS = {"T": "K", "P": "Pa"}
_MARKERS = {"liquid": "o", "vapor": "^", "supercritical": "s"}


def properties_figure(
    title: str, rows: Sequence[Row], units: Mapping[str, str], ringed: Sequence[Row] = ()
) -> Figure:
    """Draw properties against T or P, whichever takes more values, with a line for the other.

    Parameters
    ----------
    title : str
        The heading, which names the fluid and the variant.
    rows : sequence of dict
        One phase each: ``T`` in K, ``P`` in Pa, ``phase`` (``"liquid"``, ``"vapor"`` or
        ``"supercritical"``) and the properties, None where unknown.
    units : mapping
        The unit of each property to draw.
    ringed : sequence of dict, optional
        Rows to single out.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each property.
    """
    values = {key: sorted({row[key] for row in rows}) for key in _UNITS}
    along, held = ("T", "P") if len(values["T"]) >= len(values["P"]) else ("P", "T")
    if len(values[held]) > len(COLORS):
        raise InputError(
            f"A plot takes at most {len(COLORS)} values of {held}, not {len(values[held])}."
        )
    colors = dict(zip(values[held], COLORS, strict=False))

    figure, panels = new_figure(title, len(units))
    for panel, (name, unit) in zip(panels, units.items(), strict=True):
        for value, color in colors.items():
            line = [row for row in rows if row[held] == value]
            _draw_line(panel, line, along, name, color)
        for row in ringed:
            panel.plot(
                row[along],
                np.array(row[name], dtype=float),
                "o",
                ms=11,
                mfc="none",
                color=COLORS[1],
            )
        panel.set(xlabel=axis_label(along, _UNITS[along]), ylabel=axis_label(name, unit))
        panel.set_xscale("log" if along == "P" else "linear")

    for value, color in colors.items():
        panels[0].plot([], [], color=color, label=f"{value:g} {_UNITS[held]}")
    for phase in sorted({row["phase"] for row in rows}):
        panels[0].plot([], [], _MARKERS[phase], ms=4, color="gray", label=phase)
    figure.legend(loc="outside right center", frameon=False)
    return figure


def _draw_line(panel: Axes, rows: Sequence[Row], along: str, name: str, color: str) -> None:
    def points(*phases: str) -> NDArray[np.float64]:
        pairs = [(row[along], row[name]) for row in rows if row["phase"] in phases]
        return np.array(pairs, dtype=float).reshape(-1, 2).T

    grid = np.unique([row[along] for row in rows])
    # No line crosses the jump from liquid to vapour, but both run on into the supercritical fluid.
    for phase in ("liquid", "vapor"):
        xs, ys = points(phase, "supercritical")
        # A line also breaks where there are two liquids, since either might be its next point.
        line = [ys[xs == x][0] if np.sum(xs == x) == 1 else np.nan for x in grid]
        panel.plot(grid, line, color=color, linewidth=1.2)
    for phase, marker in _MARKERS.items():
        panel.plot(*points(phase), marker, ms=3, color=color)
