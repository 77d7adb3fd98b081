"""What the SAT-based plugins share."""
