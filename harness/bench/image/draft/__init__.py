"""A project file for an unknown image, from what the image does on the virtual board."""
