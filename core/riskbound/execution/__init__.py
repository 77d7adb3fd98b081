"""Running a policy against a clock."""
