"""British and American spellings of one word."""


def spellings(word: str) -> tuple[str, ...]:
    return (word,)


def canonical(word: str) -> str:
    return word
