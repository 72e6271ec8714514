"""One family of chips to a file."""
