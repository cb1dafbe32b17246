"""The package's table of B2c for linear Lennard-Jones chains, and the command that rebuilds it.

Run ``python -m dualchain_thermo.sampling.table FOLDER``. It resumes from FOLDER.
"""

import argparse
import csv
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dualchain_thermo.sampling.batch import sample_batch
from dualchain_thermo.sampling.mayer import Job
from dualchain_thermo.sampling.molecule import Molecule

PATH = Path(__file__).with_name("linear_chains.csv")

_LENGTHS = (2, 3, 4, 5, 6, 8, 10, 12, 16, 32)
_COLD = (0.7, 0.8, 0.9, 1.0, 1.1, 1.25)
_MILD = (1.5, 1.75, 2.0)
_HOT = (2.5, 3.0, 4.0, 5.0, 7.0, 10.0)
_LARGEST_COLD_ERROR = 0.25  # relative; beyond it the error of a ratio is no longer symmetric


def read_table() -> NDArray[Any]:
    """Return the table, with the fields m, T_star, B and standard_error, the last two in σ³."""
    return np.genfromtxt(PATH, delimiter=",", names=True)


def _jobs() -> Iterator[Job]:
    for m in _LENGTHS:
        # The mild band needs the smallest relative error.
        millions = (4, max(4, 1.5 * m), 3) if m <= 16 else (2, 5, 1.5)
        for band, (T_stars, steps) in enumerate(zip((_COLD, _MILD, _HOT), millions, strict=True)):
            yield Job(
                Molecule.linear(m), T_stars=T_stars, steps=int(1e6 * steps), seed=3 * m + band
            )


def main() -> None:
    """Sample every chain, and write the points that converged."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where finished runs are kept")
    parser.add_argument("--workers", type=int, default=1, help="number of threads")
    arguments = parser.parse_args()
    jobs = list(_jobs())
    with ThreadPoolExecutor(arguments.workers) as executor:
        curves = sample_batch(jobs, folder=arguments.folder, executor=executor, progress=True)
    rows = sorted(
        (job.molecule.m, p.T_star, f"{p.B:.6g}", f"{p.standard_error:.2g}")
        for job, curve in zip(jobs, curves, strict=True)
        for p in curve
        if p.converged and (p.T_star in _HOT or p.standard_error < _LARGEST_COLD_ERROR * abs(p.B))
    )
    with PATH.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(
            [("m", "T_star", "B", "standard_error"), *rows]
        )


if __name__ == "__main__":
    main()
