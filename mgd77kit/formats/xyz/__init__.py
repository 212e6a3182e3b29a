"""XYZ tables: a row for each record, with longitude, latitude and any values."""
