"""What every layer uses: errors, units, and the kinds of setting with their validation."""
