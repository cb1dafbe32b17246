"""Fitted parameters of fluids and of pairs, each with what it was fitted to."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

from dualchain_thermo.model.component import Component


class FluidEntry(NamedTuple):
    """One variant's parameters of a fluid. ``T_range`` is in K and ``deviations`` are in %."""

    component: Component
    source: str = ""
    T_range: tuple[float, float] | None = None
    deviations: Mapping[str, float] = {}


class PairEntry(NamedTuple):
    """One variant's kij of a pair. ``T_range`` is in K and ``deviations`` are in %."""

    kij: float
    source: str = ""
    T_range: tuple[float, float] | None = None
    deviations: Mapping[str, float] = {}


@dataclass(frozen=True)
class Fluid:
    """A fluid, with its parameters by variant. ``note`` is free text, such as a caution."""

    name: str
    CAS: str | None = None
    variants: Mapping[str, FluidEntry] = field(default_factory=dict)
    note: str = ""


@dataclass(frozen=True)
class Pair:
    """Two fluids, each by its CAS number or its name, with their kij by variant."""

    IDs: tuple[str, str]
    variants: Mapping[str, PairEntry] = field(default_factory=dict)


@dataclass(frozen=True)
class ParameterSet:
    """What a parameter file holds. Names match in any letter case."""

    fluids: tuple[Fluid, ...] = ()
    pairs: tuple[Pair, ...] = ()

    def fluid(self, ID: str) -> Fluid | None:
        """Return the fluid with this name or CAS number, if there is one."""
        return self._fluids.get(_key(ID))

    def kij(self, first: Component, second: Component, variant: str) -> float | None:
        """Return the kij of two components, found by their CAS numbers or names, if it is held."""
        for a in keys(first):
            for b in keys(second):
                pair = self._pairs.get(frozenset((a, b)))
                if pair and variant in pair.variants:
                    return pair.variants[variant].kij
        return None

    def with_fluid(self, new: Fluid) -> Self:
        """Return a set with this fluid too. The variants that it lacks keep their old values."""
        same = [old for old in self.fluids if set(keys(old)) & set(keys(new))]
        for old in same:
            # Another compound that had this name is replaced whole.
            if not (old.CAS and new.CAS and old.CAS != new.CAS):
                variants = {**old.variants, **new.variants}
                new = Fluid(new.name, new.CAS or old.CAS, variants, new.note or old.note)
        return replace(self, fluids=(*(old for old in self.fluids if old not in same), new))

    def with_pair(self, new: Pair) -> Self:
        """Return a set with this pair too. The variants that it lacks keep their old values."""
        old = self._pairs.get(pair_key(new.IDs))
        merged = Pair(new.IDs, {**(old.variants if old else {}), **new.variants})
        return replace(self, pairs=(*(pair for pair in self.pairs if pair is not old), merged))

    @cached_property
    def _fluids(self) -> dict[str, Fluid]:
        return {key: fluid for fluid in self.fluids for key in keys(fluid)}

    @cached_property
    def _pairs(self) -> dict[frozenset[str], Pair]:
        return {pair_key(pair.IDs): pair for pair in self.pairs}


def keys(fluid: Fluid | Component) -> list[str]:
    """Return the texts by which a fluid is found, its CAS number first."""
    return [_key(ID) for ID in (fluid.CAS, fluid.name) if ID]


def pair_key(IDs: Iterable[str]) -> frozenset[str]:
    """Return what identifies a pair, in either order."""
    return frozenset(map(_key, IDs))


def _key(ID: str) -> str:
    return ID.strip().casefold()
