"""Tables of measured strengths. Each row, or each time course, becomes a data point."""
