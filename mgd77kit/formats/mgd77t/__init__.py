"""MGD77T, the tab-separated format."""
