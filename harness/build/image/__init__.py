"""Where the variables and functions of an image lie."""
