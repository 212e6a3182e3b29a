"""The review page: one HTML file in which a person decides an errata table."""
