"""The flasher for a pure fluid: thermo's interface over the model's own solvers."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

from scipy.optimize import newton
from thermo.bulk import Bulk
from thermo.flash import FlashPureVLS
from thermo.flash.flash_utils import solution_to_criterion

from dualchain_thermo.errors import (
    ConvergenceError,
    DualChainError,
    InputError,
    NoSolutionError,
    OutOfRangeError,
)
from dualchain_thermo.host import storage
from dualchain_thermo.host.pure_states import PureStates, meets
from dualchain_thermo.host.split import Split
from dualchain_thermo.model.checks import finite, positive

_UNITS = {"T": "K", "P": "Pa", "V": "m³/mol", "S": "J/mol/K", "VF": ""}
_PAIRS = "two of T, P and V; one of them with H, S or U; or VF with T, P, H, S, U, G or A"

# The gas, liquids, solids, phase fractions and convergence notes that `Flash.flash` expects.
Answer = tuple[Any, list[Any], list[Any], list[float], dict[str, float]]


def _quantity(name: str, value: float) -> str:
    return f"{name} = {value:.9g} {_UNITS.get(name, 'J/mol')}".rstrip()


def _answer(state: Split, error: float = 0.0) -> Answer:
    first = state.phases[0]
    notes = {"iterations": 0, "err": error}
    if len(state.phases) == 2:
        return first, [state.phases[1]], [], list(state.betas), notes
    return (None, [first], [], [1.0], notes) if first.is_liquid else (first, [], [], [1.0], notes)


def _choose(states: Iterable[Split], solution: Any, along: str, target: Any) -> Split | None:
    """Return the first state, or the one that thermo's `solution` argument asks for."""
    if solution is None and target is None:
        return next(iter(states), None)
    found = list(states)
    if solution == "mid":
        return found[len(found) // 2] if found else None
    criterion = solution_to_criterion(solution, iter_var=along, solution_target=target)
    return min(
        found,
        key=lambda s: criterion(Bulk(s.T, s.P, [1.0], list(s.phases), list(s.betas))),
        default=None,
    )


class PureFlash(FlashPureVLS):  # type: ignore[misc]
    """A `FlashPureVLS` for one `DualChainGas` and one `DualChainLiquid` of the same model.

    It needs no guess, so `hot_start` has no effect.
    """

    non_json_attributes = ("_states",)

    @cached_property
    def _states(self) -> PureStates:
        return PureStates(self.gas, self.liquid)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.gas.eos!r}>"

    def _custom_as_json(self, stored: dict[str, Any], cache: object) -> None:
        stored["dualchain"] = {"version": storage.FORMAT_VERSION}

    def _custom_from_json(self, _: object) -> None:
        storage.check_version(self.__dict__.pop("dualchain").get("version"))

    @classmethod
    def from_json(cls, json_repr: dict[str, Any], cache: dict[str, Any] | None = None) -> Any:
        """Return the flasher that `as_json` stored."""
        return storage.load(json_repr, cache)

    def flash(self, zs: Any = None, *args: Any, **specs: Any) -> Any:
        """Return the `EquilibriumState` that meets two specifications; see `Flash.flash`."""
        if zs is not None:
            self.gas.eos._model.composition(zs)
        try:
            return super().flash(zs, *args, **specs)
        except DualChainError:
            raise
        except ValueError as error:
            hint = f". Give {_PAIRS}" if "unsupported" in str(error) else ""
            raise InputError(f"{error}{hint}.") from error

    def Psat_guess(self, T: float) -> float:
        """Return the model's vapour pressure (Pa) at `T` (K)."""
        return self._states.saturated_at_T(T).P

    def flash_TVF(self, T: float, VF: float = 0.5, **_: Any) -> tuple[Any, ...]:
        """Return the pressure, liquid and gas at saturation, and thermo's convergence notes."""
        finite("VF", VF)
        gas, liquid = self._states.saturated_at_T(positive("T", T, "K")).phases
        return gas.P, liquid, gas, 0, 0.0

    def flash_PVF(self, P: float, VF: float = 0.5, **_: Any) -> tuple[Any, ...]:
        """Return the temperature, liquid and gas at saturation, and thermo's convergence notes."""
        finite("VF", VF)
        gas, liquid = self._states.saturated_at_P(positive("P", P, "Pa")).phases
        return gas.T, liquid, gas, 0, 0.0

    def flash_TPV(
        self, T: Any, P: Any, V: Any, zs: Any = None, solution: Any = None, **options: Any
    ) -> Any:
        """Solve for two of `T`, `P` and `V`. At T and P, `solution` may pick a metastable root."""
        if T is None:
            return self.flash_TPV_HSGUA(P, V, "P", "V")
        if P is None:
            state = self._states.at_TV(positive("T", T, "K"), positive("V", V, "m³/mol"))
            return _answer(state)
        if solution is not None:
            return super().flash_TPV(T, P, None, [1.0], solution, **options)
        # `Flash.flash` sorts this phase into gas or liquid itself.
        return (
            self._states.at_TP(positive("T", T, "K"), positive("P", P, "Pa")),
            [],
            [],
            [1.0],
            None,
        )

    def flash_TPV_HSGUA(
        self,
        fixed_var_val: float,
        spec_val: float,
        fixed_var: str = "P",
        spec: str = "H",
        iter_var: str = "T",
        solution: Any = None,
        spec_fun: Callable[[Any], float] | None = None,
        solution_target: float | None = None,
        **_: Any,
    ) -> Answer:
        """Solve for T, P or V with H, S or U. Of several states, the default has the least P."""
        fixed, states = positive(fixed_var, fixed_var_val, _UNITS[fixed_var]), self._states
        finite(spec, spec_val)
        if spec_fun is not None:
            given = {fixed_var: fixed, "solution": solution, "solution_target": solution_target}
            spec_val = self._fixed_point(spec_fun, spec, spec_val, given)
        if fixed_var == "T":
            found = states.on_isotherm(fixed, spec, spec_val)
            state = _choose(found, solution, iter_var, solution_target)
        elif fixed_var == "P":
            state = states.on_isobar(fixed, spec, spec_val)
        else:
            state = states.on_isochore(fixed, spec, spec_val)
        state = self._verified(state, fixed_var, fixed, spec, spec_val)
        return _answer(state, state.value(spec) - spec_val)

    def _fixed_point(
        self, spec_fun: Callable[[Any], float], spec: str, start: float, given: dict[str, Any]
    ) -> float:
        """Return the value of `spec` that `spec_fun` gives back for the state that has it."""
        value, result = newton(
            lambda x: x - spec_fun(self.flash(**given, **{spec: float(x)})),
            float(start),
            rtol=1e-12,
            full_output=True,
            disp=False,
        )
        if not result.converged:
            raise ConvergenceError(f"No {spec} near {start:g} equals spec_fun of its state.")
        return float(value)

    def flash_VF_HSGUA(
        self,
        fixed_var_val: float,
        spec_val: float,
        spec_var: str = "H",
        solution: Any = None,
        **_: Any,
    ) -> tuple[Any, ...]:
        """Solve for VF with H, S, U, G or A. Of several states, the default is the hottest."""
        finite("VF", fixed_var_val)
        finite(spec_var, spec_val)
        found = self._states.on_saturation_curve(fixed_var_val, spec_var, spec_val)
        state = _choose(found, solution, "T", None)
        state = self._verified(state, "VF", fixed_var_val, spec_var, spec_val)
        gas, liquid = state.phases
        return gas.T, gas.P, liquid, gas, 0, 0.0, state.value(spec_var) - spec_val, 0

    def _verified(
        self, state: Split | None, fixed_var: str, fixed: float, spec: str, value: float
    ) -> Split:
        if state is not None and meets(state, spec, value):
            return state
        asked = f"{_quantity(spec, value)} at {_quantity(fixed_var, fixed)}"
        states = self._states
        if state is None:
            searched = (
                "up to the model's greatest density"
                if fixed_var == "T"
                else f"from {states.T_min:.6g} K to the critical {states.Tc:.6g} K"
            )
            raise NoSolutionError(f"No state has {asked}, {searched}.")
        raise OutOfRangeError(
            f"No state in the model's range, {states.T_min:.6g} to {states.T_max:.6g} K, has "
            f"{asked}. The nearest has {_quantity(spec, state.value(spec))} at {state.T:.6g} K."
        )


storage.register(PureFlash, "dualchain_thermo.host.pure.PureFlash")
