"""Judging a whole firmware, which reads simulated sensors and has no agent."""
