"""Plugins for the probabilistic stage."""
