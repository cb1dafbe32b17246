"""What a comparison asks of a model. Units are SI and molar.

A model that has no answer raises a `DualChainError`.
"""

from typing import Protocol, TypeAlias

# rho, H and Cv less the ideal gas's, ∂P/∂T at fixed rho, and ∂P/∂rho at fixed T.
Phase: TypeAlias = tuple[float, float, float, float, float]


class PureModel(Protocol):
    """A model of one fluid."""

    def coexistence(self, T: float) -> tuple[float, Phase, Phase]:
        """Return the vapour pressure, the liquid and the vapour."""

    def B(self, T: float) -> float:
        """Return the second virial coefficient."""

    def critical_point(self) -> tuple[float, float, float]:
        """Return T, P and rho."""


class PairModel(Protocol):
    """A model of two fluids, with one value of kij."""

    def bubble_point(self, T: float, x1: float, guess: tuple[float, float]) -> tuple[float, float]:
        """Return P and y1. The guess is the reference's, so that no model loses by its solver."""
