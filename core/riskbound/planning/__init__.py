"""Planning under partial observability, and the controllers that answer it."""
