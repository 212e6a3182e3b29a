"""The functions that take or give one cruise in memory. `mgd77kit` exports them."""
