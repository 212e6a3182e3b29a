"""Everything that needs GMT on the machine, and the only code that touches PyGMT."""
