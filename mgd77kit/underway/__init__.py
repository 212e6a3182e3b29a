"""From the raw logs of a ship to a cruise, as Lamont reduced those of the Maurice Ewing."""
