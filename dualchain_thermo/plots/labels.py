"""The words by which figures and tables name a model and a quantity."""

from collections.abc import Sequence

from dualchain_thermo.eos import DualChainEOS


def component_names(eos: DualChainEOS) -> list[str]:
    """Return a distinct name for each component; its parameters serve where it has no name."""
    names = [
        c.name or f"m={c.m:g} sigma={c.sigma:g} epsilon_k={c.epsilon_k:g}" for c in eos.components
    ]
    return [name if names.count(name) == 1 else f"{name} #{i}" for i, name in enumerate(names, 1)]


def fluid_label(eos: DualChainEOS, zs: Sequence[float] = ()) -> str:
    """Return the name of the fluid, with the mole fractions of a mixture if they are given."""
    names = component_names(eos)
    if len(zs) > 1:
        names = [f"{z:g} {name}" for z, name in zip(zs, names, strict=True)]
    return " + ".join(names)


def model_label(eos: DualChainEOS, zs: Sequence[float] = ()) -> str:
    """Return the name of the fluid with the variant of its model."""
    return f"{fluid_label(eos, zs)} ({eos.variant} variant)"


def axis_label(quantity: str, unit: str) -> str:
    """Return the label of an axis, from a unit in plain text such as ``mol/m3``."""
    return f"{quantity} [{unit.replace('m3', 'm³')}]" if unit else quantity
