"""Random small models with exhaustive answers, which share no code with the solver."""
