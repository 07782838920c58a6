"""What is true only of Japanese."""
