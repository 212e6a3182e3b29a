"""What a cruise is: its fields, its header, times, units, regions, errors and messages."""
