"""A compiled policy, which needs no plugin or backend."""
