"""Real synapses: the classic experiments, their minutes, published data and rival rules."""
