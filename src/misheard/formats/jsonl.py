"""Another name for `formats.results.jsonl`."""

from misheard.formats.results.jsonl import result_line, result_of

__all__ = ["result_line", "result_of"]
