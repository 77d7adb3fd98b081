"""The formula language: text from operators, text to syntax, syntax to logic."""
