"""Many runs along one axis or two: curves and heat maps."""
