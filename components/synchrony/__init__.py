"""The page of two coupled cells."""
