"""Find the bundled parameters of a fluid by any of its names."""

import json
from collections.abc import Sequence
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any

from dualchain_thermo.errors import InputError, UnknownFluidError
from dualchain_thermo.model.component import Component
from dualchain_thermo.model.fluid import checked_variant

BUNDLED = Path(__file__).with_name("fluids.json")


def find_components(IDs: Sequence[str], variant: str) -> list[Component]:
    """Return the components with these names, CAS numbers or formulas."""
    checked_variant(variant)
    if isinstance(IDs, str) or not all(isinstance(ID, str) for ID in IDs):
        raise InputError(f"IDs must be a list of names, such as ['hexane'], not {IDs!r}")
    rows = [_find(ID) for ID in IDs]
    return [
        Component._from_dict({"name": r["name"], "CAS": r["CAS"], **r[variant]["parameters"]})
        for r in rows
    ]


@cache
def _index() -> dict[str, dict[str, Any]]:
    rows = json.loads(BUNDLED.read_text("utf-8"))["fluids"]
    return {key: row for row in rows for key in (row["name"], row["CAS"])}


def _find(ID: str) -> dict[str, Any]:
    index, key = _index(), ID.strip().lower()
    if key in index:
        return index[key]
    # Imported only now: its tables take a second to load.
    from chemicals.identifiers import CAS_from_any

    try:
        return index[CAS_from_any(ID)]
    except (KeyError, ValueError):
        near = get_close_matches(key, index, n=3, cutoff=0.6)
        hint = f"did you mean {' or '.join(near)}?" if near else "give its m, sigma and epsilon_k"
        raise UnknownFluidError(f"there are no parameters for {ID!r}: {hint}") from None
