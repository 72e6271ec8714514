"""The search for a filter's worst input. An input is an array as of `Recording.samples()`."""
