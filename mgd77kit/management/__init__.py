"""`manage`: applying errata, and adding or deleting columns, in MGD77+ files."""
