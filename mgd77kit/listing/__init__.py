"""Listing cruises as tables: which columns, which records, and how they are written."""
