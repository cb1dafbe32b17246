"""Spread a grid of flashes over an Executor, and map where a gas condenses.

The loops release the GIL, so threads run in parallel. A model pickles, so processes and Dask serve
too: `python examples/parallel_grid.py --dask` uses a local cluster (`pip install distributed`).
"""

# Slow without numba.

import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

import dualchain_thermo as dc

GAS = {"methane": 0.85, "ethane": 0.07, "propane": 0.05, "pentane": 0.03}
TEMPERATURES, PRESSURES = np.linspace(220.0, 330.0, 60), np.linspace(14e6, 1e6, 14)


def condensed(eos, P):
    """Return the share of the gas that is liquid along one isobar, or 0 for a single phase."""
    states = eos.flash(list(GAS.values()), TEMPERATURES, P, errors="mask")
    return (1.0 - states.VF) * (states.phases == 2)


def main(executor):
    eos = dc.DualChainEOS.from_IDs(list(GAS))
    for P, row in zip(PRESSURES, executor.map(partial(condensed, eos), PRESSURES), strict=True):
        marks = ("?" if x is None else " .:*#"[int(np.ceil(4 * x**0.5))] for x in row.tolist())
        print(f"{P / 1e6:3.0f} MPa |{''.join(marks)}|")
    print(f"{TEMPERATURES[0]:12.0f} K{TEMPERATURES[-1]:54.0f} K")


if __name__ == "__main__":
    if "--dask" in sys.argv:
        from distributed import Client

        with Client(n_workers=2, dashboard_address=None) as client:
            main(client.get_executor())
    else:
        with ThreadPoolExecutor() as threads:
            main(threads)
