"""The rule under a trace of calcium or of voltage that some other cell gave."""
