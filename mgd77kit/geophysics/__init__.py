"""The science: arrays in, arrays out, and no knowledge of cruises or files."""
