"""What the virtual board sees of an image that has no agent."""
