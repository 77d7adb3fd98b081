"""Where independent tasks run. `run_all` yields each task's number and result exactly once, in any order."""
