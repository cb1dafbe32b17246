"""A ready-made flasher from the names of its components."""

from collections.abc import Sequence

from numpy.typing import ArrayLike
from thermo import ChemicalConstantsPackage, FlashVL
from thermo.flash import Flash

from dualchain_thermo.eos import DualChainEOS
from dualchain_thermo.host.phases import DualChainGas, DualChainLiquid
from dualchain_thermo.host.pure import PureFlash


def flasher(IDs: Sequence[str], variant: str = "screened", kijs: ArrayLike | None = None) -> Flash:
    """Return a thermo flasher on the dual-chain model, ready to use.

    Parameters
    ----------
    IDs : sequence of str
        Names, CAS numbers or formulas of the components.
    variant : {"screened", "dual", "single"}
        The variant of the model.
    kijs : array_like, optional
        The symmetric matrix of binary interaction parameters.

    Returns
    -------
    thermo.Flash
        A `FlashPureVLS` for one component, else a `FlashVL`. Ideal-gas heat capacities, formation
        properties and transport correlations are thermo's. The model is its ``gas.eos``.

    Examples
    --------
    >>> flasher(["hexane"]).flash(P=101325.0, VF=0.5).phase
    'VL'
    """
    eos = DualChainEOS.from_IDs(IDs, variant=variant, kijs=kijs)
    constants, correlations = ChemicalConstantsPackage.from_IDs([c.CAS for c in eos.components])
    ideal = (correlations.HeatCapacityGases, constants.Hfgs, constants.Gfgs, constants.Sfgs)
    gas, liquid = DualChainGas(eos, *ideal), DualChainLiquid(eos, *ideal)
    if eos.N == 1:
        return PureFlash(constants, correlations, gas=gas, liquids=[liquid], solids=[])
    return FlashVL(constants, correlations, gas=gas, liquid=liquid)
