"""The paper in reduced units."""
