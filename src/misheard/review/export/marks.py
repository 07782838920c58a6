"""Numbered marks that pass through a reader like letters. They are private-use characters, which no text has."""

import re

MARK = re.compile("\ue000(\\d+)\ue001")


def mark(number: int) -> str:
    return f"\ue000{number}\ue001"
