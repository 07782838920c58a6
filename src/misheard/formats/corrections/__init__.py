"""Corrected copies of transcripts and corpora. Only the corrected words change; all else stays as it was typed.

A format needs no writer for this. It cuts a file into the cells that may hold text, the candidates are marked,
and its own reader shows which mark ends up at which word. Each copy is then read back and compared.
"""
