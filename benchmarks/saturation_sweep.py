"""Solve a seeded sweep of saturation states, and report every failure.

Usage: python benchmarks/saturation_sweep.py [STATES]
"""

import sys

import numpy as np

import dualchain_thermo as dc

EPSILON, R = 250.0, 8.31446261815324
PER_FLUID = 20


def judge(eos, T):
    """Return the saturation pressure and the errors of the iterative solver and the expansion."""
    sat, quick, top = eos.saturation(T, iterative=True), eos.saturation(T), eos.critical_point()
    if not all(state.rho_vapor < top.rho < state.rho_liquid for state in (sat, quick)):
        raise dc.ConvergenceError("the phases are not distinct")
    back = [eos.saturation(P=sat.P, iterative=iterative).T for iterative in (True, False)]
    apart = np.abs(np.divide(quick, sat) - 1).max() * (T <= 0.999 * top.T)
    liquid, vapor = (eos.mu_res(T, rho)[0] / (R * T) + np.log(rho) for rho in sat[2:4])
    return sat.P, np.abs(np.divide(back, T) - 1).max(), abs(liquid - vapor), apart


def main(states=20_000):
    rng = np.random.default_rng(1)
    rows, failures = [], 0
    for k in range(states // PER_FLUID):
        m = (1.0, 16.0)[k // 3] if k < 6 else rng.uniform(1, 16)
        variant = ("dual", "screened", "single")[k % 3]
        eos = dc.DualChainEOS([dc.Component(m, 3.9, EPSILON)], variant=variant)
        low, Tc = 0.7 * EPSILON, eos.critical_point().T
        distances = np.array([1e-8, *10 ** rng.uniform(-8, -1, 7)])
        for T in (low, *rng.uniform(low, Tc, PER_FLUID - 9), *Tc * (1 - distances)):
            try:
                rows.append(judge(eos, T))
            except dc.DualChainError as error:
                failures += 1
                print(f"{eos!r} at {T!r} K: {error}")
    P, round_trip, potential, apart = np.array(rows).T
    print(f"{len(rows) + failures} states, {failures} failures, lowest P {P.min():.1e} Pa")
    print(f"worst T -> P -> T {round_trip.max():.1e}, worst gap in mu/RT {potential.max():.1e}")
    print(f"worst gap between the superancillary and the solver {apart.max():.1e}")
    return int(failures > 0 or apart.max() > 1e-10 or max(round_trip.max(), potential.max()) > 1e-9)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
