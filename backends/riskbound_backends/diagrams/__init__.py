"""BDD packages."""
