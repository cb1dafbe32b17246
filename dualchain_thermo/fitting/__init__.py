"""Fits of parameters to data, and the commands that rebuild the bundled tables."""
