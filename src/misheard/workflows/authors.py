"""How often each author of a corpus's texts is wrong, by what `fix` expects of those texts."""

from dataclasses import dataclass, field

from misheard.records import Result


@dataclass
class Author:
    """`words` are those that were said in the recordings which the author transcribed."""

    name: str
    texts: int = 0
    words: int = 0
    errors: float = 0.0

    @property
    def error_rate(self) -> float:
        return self.errors / max(self.words, 1)


@dataclass
class Authors:
    _by_name: dict[str, Author] = field(default_factory=dict)

    def add(self, result: Result) -> None:
        for source in result.sources or ():
            if source.author is not None:
                author = self._by_name.setdefault(source.author, Author(source.author))
                author.texts += 1
                author.words += source.words
                author.errors += source.errors

    def worst_first(self) -> list[Author]:
        return sorted(self._by_name.values(), key=lambda author: (-author.error_rate, author.name))
