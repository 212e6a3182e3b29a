"""Positions and times as people write them in the cells and headings of a table."""
