"""The one corrected view of a cruise, and the columns derived from it."""
