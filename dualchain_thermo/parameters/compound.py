"""Compounds in ``chemicals``, which is imported late: its tables take a second to load."""

from typing import Any


def find_chemical(ID: str) -> Any:
    """Return the record of a name, a CAS number or a formula, or None if there is none."""
    from chemicals.identifiers import search_chemical

    try:
        return search_chemical(ID) if ID.strip() else None
    except ValueError:
        return None


def find_critical_constants(CAS: str) -> tuple[float | None, float | None, float | None]:
    """Return Tc in K, Pc in Pa and the acentric factor, each if it is known."""
    from chemicals import Pc, Tc, omega

    return Tc(CAS), Pc(CAS), omega(CAS)
