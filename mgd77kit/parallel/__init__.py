"""The one way to run a job over many cruises."""
