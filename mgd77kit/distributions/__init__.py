"""`stats`: distributions over a whole archive."""
