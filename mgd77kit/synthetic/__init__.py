"""`demo`: made-up cruises with known faults."""
