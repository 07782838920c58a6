"""Builds DATA, the labelled speech that the benchmarks and recipes read, from public corpora. See docs/data.md."""
