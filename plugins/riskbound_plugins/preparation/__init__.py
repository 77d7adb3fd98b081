"""Plugins that rewrite a model before any engine sees it."""
