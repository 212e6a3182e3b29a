"""MGD77, the fixed-width format."""
