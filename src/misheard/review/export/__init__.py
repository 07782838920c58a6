"""Corrected copies of transcripts and corpora. Only the corrected words change; all else stays as it was typed.

No format has a writer here. A file is cut into the cells that may hold text, the candidates are marked, and
the format's own reader shows which mark ends up at which word. Each copy is then read back and compared.
"""
