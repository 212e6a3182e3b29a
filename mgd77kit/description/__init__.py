"""`describe`, `make_headers` and `find_cruises`: what cruises hold, and where they are."""
