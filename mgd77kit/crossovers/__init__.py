"""`cross` and `level`: where tracks cross, and the corrections that make them agree."""
