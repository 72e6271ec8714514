"""Judging one run: its output, agreement, accuracy and timing."""
