"""Our own method, and the default."""
