"""What a cell, a heading, a unit or a stretch of time means."""
