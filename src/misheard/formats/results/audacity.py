"""Audacity's labels: a start, an end and a text on each line."""

from collections.abc import Iterator, Sequence

from misheard.formats.results.marks import doubt_note, is_doubted, likely_omissions, one_line, placed
from misheard.records import Result


def label_lines(results: Sequence[Result], threshold: float) -> Iterator[str]:
    labels = []
    for result in results:
        for word, start, end in placed(result):
            if is_doubted(word, threshold):
                labels.append((start, end, f"[{word.word}?] {word.confidence or 0:.2f} {doubt_note(word)}"))
            elif word.confidence is not None:
                labels.append((start, end, word.word))
        labels += [(o.start, o.end, f"[+ {o.heard or '…'}]") for o in likely_omissions(result, threshold)]
    for start, end, text in sorted(labels, key=lambda label: label[0]):
        yield f"{start:.6f}\t{end:.6f}\t{one_line(text)}\n"
