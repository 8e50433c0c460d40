"""Spike trains, from tables and from arrays."""
