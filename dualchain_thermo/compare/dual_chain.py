"""``DualChainEOS`` behind the interface of a comparison."""

import numpy as np

from dualchain_thermo.compare.interface import Phase
from dualchain_thermo.eos import DualChainEOS
from dualchain_thermo.model.constants import R
from dualchain_thermo.model.derivatives import partials, residual_enthalpy


class DualChain:
    """A `PureModel` or a `PairModel`, by the number of components."""

    def __init__(self, eos: DualChainEOS) -> None:
        self._eos = eos

    def coexistence(self, T: float) -> tuple[float, Phase, Phase]:
        """Return the vapour pressure, the liquid and the vapour."""
        state = self._eos.saturation(T=T)
        return state.P, self._phase(T, state.rho_liquid), self._phase(T, state.rho_vapor)

    def B(self, T: float) -> float:
        """Return the second virial coefficient."""
        return self._eos.B(T)

    def critical_point(self) -> tuple[float, float, float]:
        """Return T, P and rho."""
        return self._eos.critical_point()

    def bubble_point(self, T: float, x1: float, guess: tuple[float, float]) -> tuple[float, float]:
        """Return P and y1. The solver needs no guess."""
        state = self._eos.bubble_point([x1, 1.0 - x1], T=T)
        return state.P, state.ys[0]

    def _phase(self, T: float, rho: float) -> Phase:
        A = partials(self._eos._model.table, T, rho, np.ones(1))
        return (
            rho,
            residual_enthalpy(A, T),
            -R * (2.0 * A[1][0] + A[2][0]),
            rho * R * (1.0 + A[0][1] + A[1][1]),
            R * T * (1.0 + 2.0 * A[0][1] + A[0][2]),
        )
