"""The formula language: its text, its Python operators, and its meaning."""
