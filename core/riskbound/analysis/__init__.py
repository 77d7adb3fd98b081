"""Questions about a model or a policy beyond its best answer."""
