"""`convert`: writing cruises in another format."""
