"""Choosing the kernel bandwidths of the correntropy filters."""
