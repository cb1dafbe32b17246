"""The three errors of the paper that docs/theory.md lists."""

import numpy as np
import pytest
from fluids_for_tests import EPSILON, chain
from scipy.integrate import quad

from dualchain_thermo.theory.lennard_jones import A, cavity_coefficients, powers


def test_equation_63_as_printed_is_no_cavity_function():
    def printed(rho, T):
        return sum(A[i][j] * rho ** (i + 1) * T**j for i in range(5) for j in range(5))

    corrected = 1 + np.polynomial.Polynomial(cavity_coefficients(powers(4.0, 0.0)))
    # A cavity function is 1 at zero density. As printed it is 0, whichever way T* is defined.
    assert (printed(0.0, 4.0), printed(0.0, 0.25), corrected(0.0)) == (0, 0, 1)
    assert corrected(0.5) == pytest.approx(1 + printed(0.5, 0.25))


@pytest.mark.parametrize(("T", "exact", "printed"), [(4.0, 0.2417, 0.12), (5.0, 0.5097, 0.26)])
def test_table_2_has_half_the_exact_B_LJ(T, exact, printed):
    B = -2 * np.pi * quad(lambda r: np.expm1(-4 * (r**-12 - r**-6) / T) * r * r, 1e-3, np.inf)[0]
    assert B == pytest.approx(exact, abs=1e-4)
    assert B / 2 == pytest.approx(printed, abs=0.006)


@pytest.mark.parametrize("m", [2, 16, 48])
def test_table_2_has_no_temperature_at_which_phases_coexist(m):
    assert chain(m).critical_point().T / EPSILON < 4.0
