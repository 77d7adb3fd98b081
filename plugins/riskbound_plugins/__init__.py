"""The built-in plugins. They are found by entry point, as any other package's are."""
