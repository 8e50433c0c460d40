"""The page of curves and heat maps."""
