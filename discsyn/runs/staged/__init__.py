"""One protocol after another, and the response over minutes."""
