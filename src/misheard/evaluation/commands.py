"""Judge a recognised command, as in the paper on background-model posteriors."""

from misheard.evaluation.judgement import Judgement
from misheard.evaluation.labels import plain_words
from misheard.evaluation.references import Labelled
from misheard.records import Result
from misheard.text.languages import rules_of


def judge_command(
    judgement: Judgement, labelled: Labelled, result: Result, threshold: float | None, language: str = "en"
) -> None:
    """Without a `threshold`, the record's own verdict stands."""
    inside = bool(labelled.slots or labelled.intent) if labelled.in_grammar is None else labelled.in_grammar
    right = inside and _understood(labelled, result, language)
    accepted = result.accepted if threshold is None else result.confidence >= threshold
    outcome = "outside" if not inside else "understood" if right else "misunderstood"
    judgement.counts["commands"][f"{outcome}_{'accepted' if accepted else 'rejected'}"] += 1
    judgement.add("utterances", [result.confidence], [not right])
    if result.slot_confidences and (labelled.slots is not None or not inside):
        true = labelled.slots if inside and labelled.slots else {}
        wrong = (
            name not in true or str(true[name]) != str(result.slots.get(name))
            for name in result.slot_confidences
        )
        judgement.add("slots", result.slot_confidences.values(), wrong)


def _understood(labelled: Labelled, result: Result, language: str) -> bool:
    if labelled.intent is not None and labelled.intent != result.intent:
        return False
    if labelled.slots is not None:
        true, found = (
            {name: str(value) for name, value in s.items()} for s in (labelled.slots, result.slots)
        )
        return true == found
    separator = rules_of(language).separator
    meant, heard = (
        separator.join(plain_words(text, language)) for text in (labelled.text or "", result.text)
    )
    return labelled.intent is not None or meant == heard
