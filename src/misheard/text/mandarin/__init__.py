"""What is true only of Mandarin."""
