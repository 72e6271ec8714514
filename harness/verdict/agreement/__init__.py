"""Whether the board computed what its golden model does, and if not, why."""
