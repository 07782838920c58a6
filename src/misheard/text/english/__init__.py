"""What is true only of English."""
