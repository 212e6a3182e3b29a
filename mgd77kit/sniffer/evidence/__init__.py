"""What the checks judge by: profiles, grids and fits."""
