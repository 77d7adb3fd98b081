"""From a decision diagram to the value of every history."""
