"""Dense tables of probabilities, and sums over their products."""
