"""How the shape of a molecule of six segments moves B, the saturation curve and Tc."""

# Slow without numba.
import dualchain_thermo as dc
from dualchain_thermo.sampling import Molecule, sample_component

SIGMA, EPSILON_K = 3.0, 200.0
MOLECULES = {
    "linear": Molecule.linear(6),
    "one branch": Molecule([(0, 1), (1, 2), (2, 3), (3, 4), (2, 5)]),
    "star": Molecule([(0, i) for i in range(1, 6)]),
    "ring": Molecule.ring(6),
}

print(f"{'':12}{'Tc/K':>7}{'T/K':>7}{'B/(cm3/mol)':>13}{'Psat/Pa':>10}{'liquid/(mol/m3)':>17}")
for name, molecule in MOLECULES.items():
    component = sample_component(molecule, SIGMA, EPSILON_K, name=name, steps=400_000)
    eos = dc.DualChainEOS([component], variant="dual")
    Tc = eos.critical_point().T
    for T in (250.0, 325.0, 400.0):
        sat = eos.saturation(T=T)
        print(
            f"{name:12}{Tc:7.0f}{T:7.0f}{1e6 * eos.B(T):13.0f}{sat.P:10.3g}{sat.rho_liquid:17.0f}"
        )
