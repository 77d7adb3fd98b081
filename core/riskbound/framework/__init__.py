"""Hook specifications, the registry, the config and workers."""
