"""Second virial coefficients of freely jointed tangent molecules, by Mayer sampling."""

from dualchain_thermo.sampling.batch import sample_batch
from dualchain_thermo.sampling.component import sample_component
from dualchain_thermo.sampling.mayer import Job, SampledVirial, sample_curve, sample_virial
from dualchain_thermo.sampling.molecule import Molecule

__all__ = [
    "Job",
    "Molecule",
    "SampledVirial",
    "sample_batch",
    "sample_component",
    "sample_curve",
    "sample_virial",
]
