"""`compile`: the jobs in a row, from a folder of cruises to the grid of a study area."""
