"""The first page: one run, its traces, and the drawings of the synapse and its states."""
