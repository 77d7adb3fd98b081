"""Reading and writing files: encodings, JSON and YAML, and atomic saves."""
