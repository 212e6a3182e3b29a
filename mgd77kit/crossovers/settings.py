"""What the user asks of the levelling."""

from dataclasses import dataclass

from mgd77kit.gmt.grids.grid import Grid

BY_CRUISE, BY_LINE, BY_TURNS = "cruise", "line", "turns"
# Satellite altimetry gives gravity to a few mGal. No grid of depth or magnetics rivals a ship.
_WITNESSED = "faa"


@dataclass(frozen=True)
class Levelling:
    grids: tuple[tuple[str, Grid], ...] = ()  # each with the field that it is for
    hold: tuple[str, ...] = ()  # the cruises that give the datum
    constant_only: bool = False
    ship_only: bool = False  # whether a gravity grid gives no more than one common datum
    by: str = BY_CRUISE  # or BY_LINE, BY_TURNS, or the name of a column that tells the lines apart
    is_off: bool = False  # measure the crossover errors, and correct nothing

    def has_grid(self, field: str) -> bool:
        return any(name == field for name, _ in self.grids)

    def grid_is_witness(self, field: str) -> bool:
        """Whether each cruise is compared with the field's grid, as well as with other cruises."""
        return field == _WITNESSED and self.has_grid(field) and not self.ship_only
