"""The page of classic experiments."""
