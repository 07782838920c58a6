"""The kinds of evaluation, and how the records tell which one is meant."""

from collections.abc import Sequence

from misheard.evaluation.pairing import Ledger, Pairs, some
from misheard.evaluation.phones import has_phone_labels, phones_of
from misheard.evaluation.references import Labelled
from misheard.evaluation.words import has_same_text

KINDS = ("verify", "transcribe", "phones", "commands")


def guess_kind(pairs: Pairs, ledger: Ledger) -> str:
    rows = [row for row, _ in pairs]
    if any(row.in_grammar is not None or row.slots is not None for row in rows):
        return "commands"
    if any(map(has_phone_labels, rows)):
        if any(phones_of(result.words) for _, result in pairs):
            return "phones"
        ledger.notes.append("the results have no phones, so words are scored; make them with --level phone")
    if any(row.timed is not None for row in rows):
        return "transcribe"
    differing = [row.id for row, result in pairs if not has_same_text(row, result)]
    if not differing or any(row.wrong and row.reference is None for row in rows):
        return "verify"
    # A recogniser may well get most clips right, but so nearly all suggests stale results.
    if len(differing) < len(pairs) / 10:
        ledger.notes.append(
            f"the text differs for {some(differing)}, so all the results are scored as a recogniser's output; "
            "give --kind verify to leave those out instead"
        )
    return "transcribe"


def note_assumptions(kind: str, rows: Sequence[Labelled], ledger: Ledger) -> None:
    """Says what was assumed of rows that lack the labels that `kind` reads."""
    if kind == "verify":
        bare = [row for row in rows if (row.wrong, row.missing, row.reference) == (None, None, None)]
        remark = 'with no "wrong" or "reference", taken as right'
    elif kind == "transcribe":
        bare = [row for row in rows if (row.text, row.reference, row.timed) == (None, None, None)]
        remark = 'with no "text", taken as holding no speech (for rejected commands, give --kind commands)'
    elif kind == "phones":
        bare = [row for row in rows if not has_phone_labels(row)]
        remark = 'with no phone labels, whose "phones" are taken as right'
    else:
        bare = [row for row in rows if row.in_grammar is None and not row.slots and not row.intent]
        remark = 'with no "in_grammar", taken as outside the grammar'
    if bare:
        ledger.notes.append(f"{len(bare):,} of {len(rows):,} records {remark}")
