"""`list_cruises`: cruises as one table."""
