"""What one browser tab is looking at, how it changes page, and how it is shared."""
