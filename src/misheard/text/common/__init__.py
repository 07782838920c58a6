"""The rules that serve every language without a reader of its own."""
