"""Probabilistic inference on a model's chance variables."""
