"""Changing MGD77+ files: applying errata, and adding or deleting columns."""
