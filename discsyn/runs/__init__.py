"""Running the model: once, in stages, along an axis, or between two cells."""
