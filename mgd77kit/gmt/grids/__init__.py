"""Opening a grid, and sampling it along a track."""
