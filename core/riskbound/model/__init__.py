"""Decision models: what users write, its checks, and its way down to a Problem."""
