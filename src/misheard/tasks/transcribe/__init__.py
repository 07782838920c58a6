"""Write down what was said."""
