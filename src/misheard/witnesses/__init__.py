"""Ways to judge a text against a clip, and the named numbers that they give."""
