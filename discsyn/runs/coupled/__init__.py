"""Two cells, coupled by the synapse, and whether they lock."""
