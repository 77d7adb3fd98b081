"""Results, policies, controllers and their files."""
