"""The time-stamped lines of a ship's raw logs."""
