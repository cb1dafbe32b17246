"""A molecule's own second virial coefficient."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from dualchain_thermo.errors import InputError
from dualchain_thermo.model.checks import finite, positive
from dualchain_thermo.theory.gamma import VIRIAL_TERMS


@dataclass(frozen=True, slots=True)
class SecondVirial:
    """The second virial coefficient B(T) = Σ coefficients[k] (T_ref/T)^k of one fluid.

    Parameters
    ----------
    T_ref : float
        Reducing temperature, K.
    coefficients : sequence of float
        One to thirteen coefficients, m³/mol.
    """

    T_ref: float
    coefficients: tuple[float, ...]

    def __post_init__(self) -> None:
        coefficients = tuple(finite("a coefficient of B(T)", c) for c in self.coefficients)
        if not 1 <= len(coefficients) <= VIRIAL_TERMS:
            raise InputError(
                f"B(T) takes 1 to {VIRIAL_TERMS} coefficients, not {len(coefficients)}"
            )
        object.__setattr__(self, "T_ref", positive("T_ref", self.T_ref, "K"))
        object.__setattr__(self, "coefficients", coefficients)

    def __call__(self, T: ArrayLike) -> Any:
        """Return B in m³/mol at T in K, a scalar or an array."""
        return np.polyval(self.coefficients[::-1], self.T_ref / np.asarray(T, dtype=float))

    @classmethod
    def from_critical(cls, Tc: float, Pc: float, omega: float) -> Self:
        """Estimate B(T) of a non-polar fluid by the correlation of Tsonopoulos (1974).

        Parameters
        ----------
        Tc, Pc : float
            Critical temperature, K, and pressure, Pa.
        omega : float
            Acentric factor.
        """
        from chemicals.virial import BVirial_Tsonopoulos

        Tc, Pc, omega = positive("Tc", Tc, "K"), positive("Pc", Pc, "Pa"), finite("omega", omega)
        # The correlation is a sum of five powers of Tc/T, so five values determine it.
        exponents = np.array([0, 1, 2, 3, 8])
        nodes = np.linspace(0.5, 2.0, len(exponents))
        values = [BVirial_Tsonopoulos(Tc / x, Tc, Pc, omega) for x in nodes]
        coefficients = np.zeros(exponents[-1] + 1)
        coefficients[exponents] = np.linalg.solve(nodes[:, None] ** exponents, values)
        return cls(Tc, tuple(coefficients))
