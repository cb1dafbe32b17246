"""Components, mixing rules, and the Helmholtz energy and its derivatives in SI units."""
