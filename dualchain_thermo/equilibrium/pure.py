"""A pure fluid's saturation curve, with the errors for what lies off it."""

import math

from dualchain_thermo.equilibrium import saturation
from dualchain_thermo.equilibrium.critical import pure_critical_point
from dualchain_thermo.equilibrium.saturation import Saturation
from dualchain_thermo.errors import InputError
from dualchain_thermo.model.fluid import Model


class PureFluid:
    """A model of one component, with its critical point. Nothing here warns."""

    def __init__(self, model: Model) -> None:
        if model.N > 1:
            raise InputError(
                f"saturation is for a pure fluid, not for {model}: use bubble_point or dew_point"
            )
        self.model = model
        self.zs = model.composition(None)
        self.critical = pure_critical_point(model, self.zs)

    def at_temperature(self, T: float) -> Saturation:
        """Return the coexisting phases at T in K."""
        Tc, _, rho_c = self.critical
        if T <= Tc:
            self.model.require(T, self.zs)
            row = saturation.at_temperature(self.model.table, T, Tc, rho_c)
            if row[1] > 0.0:
                return Saturation(*row)
        raise saturation.temperature_error(self.model, self.critical, T)

    def at_pressure(self, P: float) -> Saturation:
        """Return the coexisting phases at P in Pa."""
        row = saturation.at_pressure(self.model.table, P, *self.critical)
        if math.isnan(row[0]):
            raise saturation.pressure_error(self.model, self.critical, P)
        return Saturation(*row)
