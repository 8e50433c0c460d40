"""Measurements, and the record of how a file was read."""
