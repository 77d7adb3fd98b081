"""What one solve runs on: hooks, the plugin registry, settings and worker processes."""
