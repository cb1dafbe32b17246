"""Solve a seeded sweep of saturation states, and report every failure.

Usage: python benchmarks/saturation_sweep.py [STATES]
"""

import sys

import numpy as np

import dualchain_thermo as dc

EPSILON, R = 250.0, 8.31446261815324
PER_FLUID = 20


def judge(eos, T):
    """Return the saturation pressure and the errors of the round trip and of equal potentials."""
    sat = eos.saturation(T=T)
    if not sat.rho_vapor < eos.critical_point().rho < sat.rho_liquid:
        raise dc.ConvergenceError("the phases are not distinct")
    liquid, vapor = (eos.mu_res(T, rho)[0] / (R * T) + np.log(rho) for rho in sat[2:4])
    return sat.P, abs(eos.saturation(P=sat.P).T / T - 1), abs(liquid - vapor)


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
    P, round_trip, potential = np.array(rows).T
    print(f"{len(rows) + failures} states, {failures} failures, lowest P {P.min():.1e} Pa")
    print(f"worst T -> P -> T {round_trip.max():.1e}, worst gap in mu/RT {potential.max():.1e}")
    return int(failures > 0 or max(round_trip.max(), potential.max()) > 1e-9)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
