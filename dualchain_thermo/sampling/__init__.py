"""Second virial coefficients of freely jointed tangent molecules, by Mayer sampling."""

from dualchain_thermo.sampling.mayer import SampledVirial, sample_curve, sample_virial
from dualchain_thermo.sampling.molecule import Molecule

__all__ = ["Molecule", "SampledVirial", "sample_curve", "sample_virial"]
