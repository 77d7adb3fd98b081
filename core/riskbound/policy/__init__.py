"""Policies: their value tables, their queries and their files. Nothing here imports a solver backend."""
