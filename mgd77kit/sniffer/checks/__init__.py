"""Each check is a pure function from a survey to findings."""
