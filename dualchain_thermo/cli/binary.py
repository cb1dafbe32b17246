"""``dualchain binary``: the Pxy or Txy diagram of two fluids."""

from collections.abc import Sequence
from pathlib import Path

import click

from dualchain_thermo import plots
from dualchain_thermo.cli import equilibria, options
from dualchain_thermo.cli.console import progress
from dualchain_thermo.cli.model import ModelChoice, model_options
from dualchain_thermo.cli.output import Table, show
from dualchain_thermo.plots.labels import component_names


@click.command("binary")
@options.temperatures
@options.pressures
@model_options(mixtures=True, pure=False)
@options.output_format
@options.plot
def command(
    model: ModelChoice,
    Ts: options.Numbers | None,
    Ps: options.Numbers | None,
    output_format: str,
    plot: Path | None,
) -> None:
    """Print the tie lines of two fluids, with their critical points and azeotropes.

    Each FLUID is a name, a CAS number or a formula. Each value of -T gives a Pxy diagram, or each
    value of -P a Txy diagram. The mole fractions are those of the first fluid.
    """
    if len(model.names) != 2:
        raise click.UsageError(f"Name two fluids, not {len(model.names)}.")
    if bool(Ts) == bool(Ps):
        raise click.UsageError("Give either -T, for a Pxy diagram, or -P, for a Txy diagram.")
    eos, held = model.eos, "T" if Ts else "P"
    diagrams = [eos.binary_diagram(**{held: value}) for value in progress(Ts or Ps or ())]

    if plot:
        plots.save(plots.binary_figure(eos, diagrams), plot)

    def table(name: str, states: Sequence[equilibria.State], fields: str) -> Table:
        return Table(name, equilibria.columns(states, fields, component_names(eos)[:1]))

    tie_lines = [point for diagram in diagrams for point in equilibria.points(diagram)]
    critical = [
        {**state._asdict(), "rho": state.rho_liquid}
        for diagram in diagrams
        for state in diagram.critical_points
    ]
    azeotropes = [state._asdict() for diagram in diagrams for state in diagram.azeotropes]
    tables = (
        table("tie_lines", tie_lines, "T P xs ys rho_liquid rho_vapor stable piece"),
        table("critical_points", critical, "T P xs rho"),
        table("azeotropes", azeotropes, "T P xs rho_liquid rho_vapor"),
    )
    show(model.report("Pxy diagram" if Ts else "Txy diagram", *tables), output_format)
