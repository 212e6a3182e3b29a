"""Columns written as text, CSV, binary or Parquet."""
