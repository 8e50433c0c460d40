"""Figures for a browser, as plain data: those of the dashboard, and of a file that stands alone."""
