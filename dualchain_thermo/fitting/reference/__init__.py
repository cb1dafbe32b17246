"""The reference data to which the bundled parameters are fitted, and with which models compare."""

from dualchain_thermo.fitting.reference.fluids import (
    ReferenceFluid,
    ordinary_coolprop_fluids,
    reference_fluid,
)
from dualchain_thermo.fitting.reference.mixtures import reference_binary

__all__ = ["ReferenceFluid", "ordinary_coolprop_fluids", "reference_binary", "reference_fluid"]
