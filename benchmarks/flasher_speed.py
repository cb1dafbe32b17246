"""Time the mixture flasher beside thermo's Peng-Robinson, in one run and on varying inputs."""

import numpy as np
import thermo
from speed import microseconds

import dualchain_thermo as dc

NAMES = [
    "propane",
    "hexane",
    "butane",
    "pentane",
    "ethane",
    "heptane",
    "octane",
    "methane",
    "nonane",
    "decane",
]


def peng_robinson(ours):
    constants, correlations = thermo.ChemicalConstantsPackage.from_IDs(ours.constants.CASs)
    critical = {"Tcs": constants.Tcs, "Pcs": constants.Pcs, "omegas": constants.omegas}
    model = thermo.PRMIX, critical, correlations.HeatCapacityGases
    return thermo.FlashVL(
        constants, correlations, gas=thermo.CEOSGas(*model), liquid=thermo.CEOSLiquid(*model)
    )


def time_pair(flasher, zs, states, pair):
    starts = [flasher.flash(zs=zs, **state) for state in states]
    specs = [{name: start.value(name) for name in pair.split()} for start in starts]
    return microseconds(lambda given: flasher.flash(zs=zs, **given), specs)


def main():
    rng = np.random.default_rng(0)
    for n in (2, 5, 10):
        ours, zs = dc.flasher(NAMES[:n]), [1.0 / n] * n
        peer = peng_robinson(ours)
        boiling = [{"T": T, "VF": VF} for T, VF in rng.uniform((320, 0.1), (400, 0.9), (20, 2))]
        edges = [{"T": s["T"], "VF": float(k % 2)} for k, s in enumerate(boiling)]
        lone = [
            {"T": s["T"], "P": ours.flash(zs=zs, **s).P * (0.5 if s["VF"] else 2)} for s in edges
        ]
        for job, pair, states in (
            ("TP, two phases", "T P", boiling),
            ("TP, one phase", "T P", lone),
            ("T-VF, inside", "T VF", boiling),
            ("T-VF, bubble and dew", "T VF", edges),
            ("PH, two phases", "P H", boiling),
            ("PH, one phase", "P H", lone),
        ):
            a, b = (time_pair(flasher, zs, states, pair) for flasher in (ours, peer))
            print(f"{n:2} components, {job:21}{a:6.0f} us, peer {b:6.0f} us, ratio {a / b:.2f}")


if __name__ == "__main__":
    main()
