"""Findings as a report, a table, JSON or a row of CSV."""
