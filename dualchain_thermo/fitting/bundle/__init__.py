"""Rebuild the bundled parameters: ``python -m dualchain_thermo.fitting.bundle``."""
