"""What ``chemicals`` knows of a compound. It is imported late: its tables take a second to load."""


def find_CAS(name: str) -> str | None:
    """Return the CAS number of a name or a formula, if it is known."""
    from chemicals.identifiers import CAS_from_any

    try:
        return str(CAS_from_any(name)) if name.strip() else None
    except ValueError:
        return None


def find_molar_mass(ID: str) -> float | None:
    """Return the molar mass in g/mol, if the compound is known."""
    from chemicals.identifiers import MW

    CAS = find_CAS(ID)
    return float(MW(CAS)) if CAS else None


def find_critical_constants(CAS: str) -> tuple[float | None, float | None, float | None]:
    """Return Tc in K, Pc in Pa and the acentric factor, each if it is known."""
    from chemicals import Pc, Tc, omega

    return Tc(CAS), Pc(CAS), omega(CAS)
