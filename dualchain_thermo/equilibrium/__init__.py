"""Solvers for density and phase equilibrium."""
