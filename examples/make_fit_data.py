"""Write the two data files of docs/fitting.md, from CoolProp, into the current folder."""

from pathlib import Path

import numpy as np
from CoolProp.CoolProp import QT_INPUTS, AbstractState, PropsSI

lines = ["Cyclopentane at saturation (from CoolProp)", "T [°C],Psat [bar],rho_liquid [kg/m3]"]
for t in range(0, 201, 20):
    P, rho = (PropsSI(key, "T", t + 273.15, "Q", 0, "Cyclopentane") for key in ("P", "Dmass"))
    lines.append(f"{t},{P / 1e5:.5g},{rho:.5g}")
Path("cyclopentane.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")

lines = ["Bubble points of carbon dioxide (1) + ethane (from CoolProp)", "T [K],P [bar],x1,y1"]
mixture = AbstractState("HEOS", "CO2&Ethane")
for x1 in np.linspace(0.1, 0.9, 9):
    mixture.set_mole_fractions([x1, 1 - x1])
    mixture.update(QT_INPUTS, 0.0, 250.0)
    lines.append(f"250,{mixture.p() / 1e5:.5g},{x1:.1f},{mixture.mole_fractions_vapor()[0]:.4f}")
Path("co2_ethane.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
