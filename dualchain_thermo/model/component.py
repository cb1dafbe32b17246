"""The parameters of one molecule."""

from dataclasses import KW_ONLY, asdict, dataclass, fields
from typing import Any, Self

from dualchain_thermo.errors import InputError
from dualchain_thermo.model.checks import finite, positive
from dualchain_thermo.model.virial import SecondVirial

_M_MAX = 100.0
_SIGMA_MIN, _SIGMA_MAX = 1.0, 100.0
_EPSILON_MIN, _EPSILON_MAX = 0.1, 1e4


@dataclass(frozen=True, slots=True, repr=False)
class Component:
    """A molecule of m tangent Lennard-Jones segments.

    Parameters
    ----------
    m : float
        Number of segments, from 1 to 100. It need not be whole.
    sigma : float
        Segment diameter, Å.
    epsilon_k : float
        Well depth over Boltzmann's constant, K.
    name, CAS : str, optional
        Labels for messages, tables and look-ups.
    virial : SecondVirial, optional
        The molecule's own B(T), which then sets Γ in place of the linear chain's.
        The ``"single"`` variant ignores it.
    rings : int, optional
        Number of rings. The molecule has m - 1 + rings bonds.
    """

    m: float
    sigma: float
    epsilon_k: float
    _: KW_ONLY
    name: str | None = None
    CAS: str | None = None
    virial: SecondVirial | None = None
    rings: int = 0

    def __post_init__(self) -> None:
        m = finite("m", self.m)
        sigma = positive("sigma", self.sigma, "Å")
        epsilon_k = positive("epsilon_k", self.epsilon_k, "K")
        if not 1.0 <= m <= _M_MAX:
            raise InputError(f"m is a number of segments, from 1 to {_M_MAX:g}, not {m:g}")
        if not _SIGMA_MIN <= sigma <= _SIGMA_MAX:
            hint = f"; if that is in metres, give {sigma * 1e10:g}" if sigma < 1e-6 else ""
            raise InputError(
                f"sigma is in ångström, from {_SIGMA_MIN:g} to {_SIGMA_MAX:g}, not {sigma:g}{hint}"
            )
        if not _EPSILON_MIN <= epsilon_k <= _EPSILON_MAX:
            raise InputError(
                "epsilon_k is the well depth over Boltzmann's constant, "
                f"from {_EPSILON_MIN:g} to {_EPSILON_MAX:g} K, not {epsilon_k:g}"
            )
        if not isinstance(self.virial, SecondVirial | None):
            raise InputError(f"virial must be a SecondVirial or None, not {self.virial!r}")
        if self.rings not in range(int(m) + 1):
            raise InputError(f"rings must be a whole number from 0 to m, not {self.rings!r}")
        for name, value in ("m", m), ("sigma", sigma), ("epsilon_k", epsilon_k):
            object.__setattr__(self, name, value)
        object.__setattr__(self, "rings", int(self.rings))

    @property
    def bonds(self) -> float:
        """Number of bonds between segments."""
        return self.m - 1.0 + self.rings

    def __repr__(self) -> str:
        values = ((field, getattr(self, field.name)) for field in fields(self))
        given = (f"{field.name}={value!r}" for field, value in values if value != field.default)
        return f"Component({', '.join(given)})"

    def _as_dict(self) -> dict[str, Any]:
        stored = {key: value for key, value in asdict(self).items() if value}
        if self.virial:
            stored["virial"]["coefficients"] = list(self.virial.coefficients)
        return stored

    @classmethod
    def _from_dict(cls, stored: dict[str, Any]) -> Self:
        virial = stored.get("virial")
        return cls(**{**stored, "virial": SecondVirial(**virial) if virial else None})
