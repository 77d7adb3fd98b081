"""The coordinator, and reading a file through its format."""
