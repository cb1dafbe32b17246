"""The model set beside other results."""
