"""Running a firmware that has no agent, on the virtual board with simulated sensors."""
