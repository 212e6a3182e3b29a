"""E77 errata tables: reading, writing, finding and applying them."""
