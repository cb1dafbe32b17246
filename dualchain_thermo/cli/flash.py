"""``dualchain flash``: the phases of a feed at two of T, P and the vapour fraction."""

import math
from itertools import product
from pathlib import Path

import click

import dualchain_thermo as dc
from dualchain_thermo import plots
from dualchain_thermo.cli import equilibria, options
from dualchain_thermo.cli.console import progress
from dualchain_thermo.cli.model import ModelChoice, model_options
from dualchain_thermo.cli.output import Table, show
from dualchain_thermo.plots.labels import component_names
from dualchain_thermo.plots.mixtures import flash_figure


@click.command("flash")
@options.temperatures
@options.pressures
@options.vapor_fractions
@click.option(
    "--solution",
    type=click.Choice(["low", "high"]),
    help="With --VF: of several states, the one of lowest or highest T or P, whichever is not "
    "given. By default the normal one, not the retrograde.",
)
@options.composition
@model_options(mixtures=True)
@options.output_format
@options.plot
def command(
    model: ModelChoice,
    Ts: options.Numbers | None,
    Ps: options.Numbers | None,
    VFs: options.Numbers | None,
    solution: str | None,
    zs: options.Numbers | None,
    output_format: str,
    plot: Path | None,
) -> None:
    """Print the stable phases of a feed at every pair of two of -T, -P and --VF.

    FLUID is a name, a CAS number or a formula; several make a mixture, with --zs. --VF 0 gives
    bubble points and --VF 1 dew points.
    """
    given = {name: values for name, values in {"T": Ts, "P": Ps, "VF": VFs}.items() if values}
    if len(given) != 2:
        raise click.UsageError("Give two of -T, in K, -P, in Pa, and --VF.")
    if solution and not VFs:
        raise click.UsageError("--solution goes with --VF: -T and -P fix a single state.")
    if math.prod(map(len, given.values())) > options.MOST_POINTS:
        raise click.UsageError(f"{' and '.join(given)} make over {options.MOST_POINTS} states.")
    eos, feed = model.eos, model.mole_fractions(zs)
    states = [
        eos.flash(feed, T, P, VF=VF, solution=solution)
        for VF, P, T in progress(list(product(VFs or [None], Ps or [None], Ts or [None])))
    ]

    if plot:
        along = max(given, key=lambda name: len(set(given[name])))
        plots.save(flash_figure(eos, feed, states, along), plot)
    columns = equilibria.columns(
        [_present(state) for state in states],
        "T P phases VF rho_liquid rho_vapor xs ys",
        component_names(eos) if eos.N > 1 else (),
    )
    show(model.report("Flash", Table("states", columns), zs=feed), output_format)


def _present(state: "dc.Equilibrium") -> equilibria.State:
    """Return the fields of a state, with None in those of a phase that is not there."""
    if state.phases == 2:
        return state._asdict()
    absent = ("xs", "rho_liquid") if state.VF else ("ys", "rho_vapor")
    return state._asdict() | dict.fromkeys(absent)
