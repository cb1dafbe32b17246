"""Rebuild the bundled parameters from CoolProp: ``python -m dualchain_thermo.fitting.bundle``."""

import json
from typing import Any

import numpy as np
from CoolProp.CoolProp import PropsSI, get_fluid_param_string
from scipy.optimize import least_squares
from tqdm import tqdm

from dualchain_thermo._jit import Array
from dualchain_thermo.eos import DualChainEOS
from dualchain_thermo.equilibrium.saturation import at_temperature
from dualchain_thermo.model.component import Component
from dualchain_thermo.model.fluid import VARIANTS
from dualchain_thermo.model.virial import SecondVirial
from dualchain_thermo.parameters.lookup import BUNDLED

FLUIDS = {
    **{name: name for name in ("methane", "ethane", "propane", "nitrogen", "benzene")},
    **{
        f"{stem}ane": f"n-{stem.title()}ane"
        for stem in ("but", "pent", "hex", "hept", "oct", "non", "dec", "undec", "dodec")
    },
    "carbon dioxide": "CO2",
}


def fit_fluid(name: str, fluid: str) -> dict[str, Any]:
    """Fit m, σ and ε of each variant to the vapour pressure and the liquid density."""
    Tc, Pc, omega = (PropsSI(key, fluid) for key in ("Tcrit", "Pcrit", "acentric"))
    T = np.linspace(
        max(0.5 * Tc, PropsSI("Ttriple", fluid), 0.55 * Tc * (omega < 0.05)), 0.95 * Tc, 16
    )
    data = np.array([PropsSI(key, "T", T, "Q", 0, fluid) for key in ("P", "Dmolar")])
    row: dict[str, Any] = {
        "name": name,
        "CAS": get_fluid_param_string(fluid, "CAS"),
        "source": "CoolProp",
        "T_range": [round(T[0], 2), round(T[-1], 2)],
    }
    for variant in VARIANTS:
        virial = SecondVirial.from_critical(Tc, Pc, omega) if variant == "screened" else None

        def misfit(x: Array, variant: str = variant, virial: SecondVirial | None = virial) -> Array:
            eos = DualChainEOS([Component(*x, virial=virial)], variant=variant)
            top = eos.critical_point()
            rows = [at_temperature(eos._model.table, min(t, top.T), top.T, top.rho) for t in T]
            return np.ravel(np.log(np.array(rows).T[1:3] / data))

        m = 1.05 + 6.0 * omega
        sigma = (0.7 / (m * data[1, 4] * 6.022e-7)) ** (1 / 3)
        start = [m, sigma, Tc / (1.31 * m**0.42)]
        fit = least_squares(misfit, start, bounds=([1, 1, 1], [100, 100, 1e4]), x_scale=start)
        errors = 100.0 * np.abs(np.expm1(fit.fun)).reshape(2, -1).mean(axis=1)
        row[variant] = {
            "parameters": Component(*fit.x.round(5), virial=virial)._as_dict(),
            "deviations": {"Psat": round(errors[0], 2), "rho_liquid": round(errors[1], 2)},
        }
    return row


if __name__ == "__main__":
    fluids = [fit_fluid(*item) for item in tqdm(FLUIDS.items())]
    BUNDLED.write_text(json.dumps({"version": 1, "fluids": fluids}, indent=1) + "\n", "utf-8")
