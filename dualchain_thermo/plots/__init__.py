"""Figures of the model's results. Drawing needs the ``plot`` extra; importing does not.

Each topic has a module whose functions return a matplotlib ``Figure``, which `save` writes.
"""

from dualchain_thermo.plots.figure import save
from dualchain_thermo.plots.saturation import saturation_figure

__all__ = ["saturation_figure", "save"]
