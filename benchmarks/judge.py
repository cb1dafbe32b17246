"""Judge an equilibrium without the solvers that found it.

Fugacities come from the public ``mu_res``. Stability comes from a random search that uses no
derivative and no estimate of K: it shares only the evaluation of one phase with the package.
"""

import math
from itertools import pairwise

import numba
import numpy as np
from scipy.optimize import linprog

import dualchain_thermo as dc
from dualchain_thermo.equilibrium.density import STABLE
from dualchain_thermo.equilibrium.phase import conditions, solve_phase

R = 8.31446261815324
_TIGHT = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}


@numba.njit
def _search(table, T, P, plane, starts, seed):
    """Return the least tangent-plane distance from each start, and where it was found."""
    np.random.seed(seed)  # noqa: NPY002 - numba's own generator
    at, n = conditions(table, T, P), len(plane)
    ln_phis, w, trial = np.empty(n), np.empty(n), np.empty(n)
    best, found = np.full(len(starts), np.inf), starts.copy()
    for k in range(len(starts)):
        reach = 1.0
        for step in range(40 + 12 * n):
            spread = reach * 10.0 ** (-2.0 * np.random.random()) if step else 0.0  # noqa: NPY002
            for i in range(n):
                trial[i] = found[k, i] * math.exp(spread * np.random.normal()) + 1e-200  # noqa: NPY002
            total = trial.sum()
            for i in range(n):
                w[i] = trial[i] / total
            if math.isnan(solve_phase(at, w, STABLE, ln_phis)):
                continue
            distance = 0.0
            for i in range(n):
                distance += w[i] * (math.log(w[i]) + ln_phis[i] - plane[i])
            if distance < best[k]:
                best[k], reach = distance, min(3.0 * spread, 3.0) if step else 1.0
                for i in range(n):
                    found[k, i] = w[i]
            else:
                reach *= 0.97
    return best, found


def ln_fugacities(eos, T, rho, xs):
    """ln(f/Pa) of the components that are present."""
    return np.log(xs[xs > 0] * rho * R * T) + eos.mu_res(T, rho, xs)[xs > 0] / (R * T)


def lowest_distances(eos, T, P, plane, phases, rng):
    """Search from near each phase, from near each corner and from random compositions."""
    mixture, _ = eos._mixture.present(phases[0])
    phases = np.array([xs[phases[0] > 0] for xs in phases])
    n = len(plane)
    ideal = np.exp(plane - plane.max())
    near = [xs * np.exp(s * rng.normal(size=n)) for xs in phases for s in (0.05, 0.5)]
    corners = np.eye(n)[rng.permutation(n)[:6]] + 0.02 * phases[0]
    starts = np.vstack([*near, ideal, corners, rng.dirichlet(np.full(n, 0.5), 4)])
    return _search(mixture.model.table, T, P, plane - math.log(P), starts, rng.integers(2**31))


def faults(eos, zs, state, rng):
    """Return what is wrong with an answer, as a list of words."""
    T, P, VF, xs, ys, rho_liquid, rho_vapor, phases = state
    liquid, vapor = ln_fugacities(eos, T, rho_liquid, xs), ln_fugacities(eos, T, rho_vapor, ys)
    apart = max(np.abs(xs - ys).max(), abs(rho_liquid / rho_vapor - 1))
    distance = lowest_distances(eos, T, P, vapor, [xs, ys], rng)[0].min()
    checks = {
        "fugacity": np.abs(liquid - vapor).max() < 1e-9,
        "pressure": all(
            abs(eos.pressure(T, rho, x) - P) < 1e-9 * rho * R * T
            for rho, x in ((rho_liquid, xs), (rho_vapor, ys))
        ),
        "mass balance": 0 <= VF <= 1 and np.abs(VF * ys + (1 - VF) * xs - zs).max() < 1e-12,
        "distinct phases": phases == 1 or apart > 1e-7,
        f"stability ({distance:.1e})": distance > -1e-8,
    }
    return [name for name, passed in checks.items() if not passed]


def hull_phases(eos, zs, T, P, rng):
    """Return the phases of least total Gibbs energy, by linear programming over trial phases."""
    present = zs > 0
    rho = eos.density(T, P, zs)
    plane = ln_fugacities(eos, T, rho, zs)
    points, energies, used = [zs[present]], [zs[present] @ plane], [zs]
    for _ in range(150):
        distances, found = lowest_distances(eos, T, P, plane, used[:4], rng)
        if distances.min() > -1e-8 and len(points) > 1:
            break
        valid = np.isfinite(distances)
        points += list(found[valid])
        energies += list(distances[valid] + found[valid] @ plane)
        best = linprog(energies, A_eq=np.transpose(points), b_eq=zs[present], options=_TIGHT)
        plane, used = best.eqlin.marginals, []
        for k in np.argsort(-best.x)[: np.count_nonzero(best.x > 1e-12)]:
            xs = np.zeros(len(zs))
            xs[present] = points[k]
            used.append(xs)
    distinct = []
    for xs in used:
        if all(np.abs(xs - other).sum() > 0.01 for other in distinct):
            distinct.append(xs)
    return distinct


def explains_flash_error(eos, zs, T, P, error, rng):
    """Tell whether an independent search bears the error out."""
    if not eos.T_range(zs)[0] <= T <= eos.T_range(zs)[1]:
        return isinstance(error, dc.OutOfRangeError)
    phases, incipient = hull_phases(eos, zs, T, P, rng), np.zeros(len(zs))
    plane = ln_fugacities(eos, T, eos.density(T, P, zs), zs)
    distances, found = lowest_distances(eos, T, P, plane, [zs], rng)
    incipient[zs > 0] = found[distances.argmin()]  # the hull misses a phase of tiny amount
    at_limit = any(eos.T_range(xs)[0] > 0.99 * T for xs in [*phases, incipient])
    if isinstance(error, dc.OutOfRangeError):
        return at_limit
    return isinstance(error, dc.ThreePhaseError) and (len(phases) > 2 or at_limit)


def explains_absence(eos, zs, VF, given, error):
    """Tell whether flashes along the isotherm or isobar confirm that no state has this VF."""
    if not isinstance(error, dc.NoSolutionError | dc.OutOfRangeError):
        return False
    name, values = (
        ("P", np.geomspace(1e-3, 1e8, 120)) if "T" in given else ("T", np.geomspace(60, 800, 120))
    )

    def flash(value):
        try:
            return eos.flash(zs, **given, **{name: value})
        except dc.DualChainError:
            return None

    def side(state):
        return state and (state.phases, state.phases == 2 and state.VF > VF)

    for (a, low), (b, high) in pairwise((value, flash(value)) for value in values):
        if side(low) != side(high):
            for _ in range(35):
                middle = flash(0.5 * (a + b))
                if side(middle) == side(low):
                    a, low = 0.5 * (a + b), middle
                else:
                    b, high = 0.5 * (a + b), middle
            if low and high and any(s.phases == 2 and abs(s.VF - VF) < 1e-4 for s in (low, high)):
                return False
    return True
