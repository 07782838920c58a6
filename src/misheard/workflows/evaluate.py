"""Score results against labels: read both, pair them, judge each pair, and pool the judgements."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from misheard.errors import InputError, UsageError
from misheard.evaluation import pairing
from misheard.evaluation.commands import judge_command
from misheard.evaluation.figures import Settings
from misheard.evaluation.judgement import Judgement
from misheard.evaluation.kinds import KINDS, guess_kind, note_assumptions
from misheard.evaluation.pairing import Ledger, Pairs, Results, some
from misheard.evaluation.phones import as_phones, judge_phones, phones_of
from misheard.evaluation.references import Ctm, Labelled, Track, Turn, leaves, replaced
from misheard.evaluation.report import report
from misheard.evaluation.sclite import Rules, judge_track, without_punctuation
from misheard.evaluation.words import judge_recognised, judge_verified
from misheard.formats.corpora.labelled import format_of, read_labelled
from misheard.formats.results.jsonl import read_results
from misheard.formats.transcripts.ctm import read_ctm
from misheard.formats.transcripts.stm import read_stm
from misheard.records import Failure, Result


def evaluate(
    labelled: str | Path,
    results: str | Path | Iterable[Result | Failure],
    *,
    kind: str | None = None,
    language: str = "en",
    threshold: float | None = None,
    acceptance: float = 0.9,
    balanced: bool = False,
    resamples: int = 1000,
    characters: bool = False,
    optional_words: bool = False,
) -> dict[str, Any]:
    """The report that `misheard evaluate` writes as JSON. The options are those of the command.

    labelled: a manifest with labels, or an STM or CTM file.
    results: a results file, a CTM file, or the records themselves.
    """
    labelled, rules = Path(labelled), Rules(characters=characters, optional_words=optional_words)
    _check_options(kind, threshold, acceptance, resamples)
    form = format_of(labelled)
    _check_format(form, kind, rules)
    found = _read(Path(results)) if isinstance(results, str | Path) else list(results)

    ledger = Ledger()
    if form == "stm":
        kind, judgements = "transcribe", _judge_stm(read_stm(labelled), found, rules, ledger)
    else:
        pairs = _pair(labelled, form, found, kind == "phones", ledger)
        by_track = form == "ctm" or isinstance(found, dict)
        kind = kind or ("transcribe" if by_track else guess_kind(pairs, ledger))
        if kind not in ("transcribe", "phones") and by_track:
            raise UsageError(f"a CTM file cannot be scored as --kind {kind}; leave the option out")
        if kind == "phones" and pairs and not any(phones_of(result.words) for _, result in pairs):
            raise UsageError("--kind phones needs results with phones; make them with --level phone")
        note_assumptions(kind, [row for row, _ in pairs], ledger)
        judgements = _judge_pairs(pairs, kind, language, threshold, ledger)
        if by_track:
            for judgement in judgements:
                judgement.items.pop("utterances", None)
    if not judgements:
        raise InputError(f"{labelled}: nothing could be scored; {_first_cause(ledger)}")
    if isinstance(found, dict):
        _check_ctm_confidences(found, judgements, ledger)

    settings = Settings(
        threshold=0.5 if threshold is None else threshold,
        acceptance=acceptance,
        balanced=balanced,
        measure=_measure(found, ledger),
    )
    return report(kind, judgements, ledger, settings, resamples)


def _check_options(kind: str | None, threshold: float | None, acceptance: float, resamples: int) -> None:
    if kind is not None and kind not in KINDS:
        raise UsageError(f"--kind is {kind!r}; choose from {', '.join(KINDS)}")
    for name, value in (("--threshold", threshold), ("--acceptance", acceptance)):
        if value is not None and not 0 <= value <= 1:
            raise UsageError(f"{name} is {value}; give a number from 0 to 1")
    if resamples < 0 or 0 < resamples < 100:
        raise UsageError(f"--resamples is {resamples}; give 100 or more, or 0 for no intervals")


def _check_format(form: str, kind: str | None, rules: Rules) -> None:
    if form == "stm" and kind not in (None, "transcribe"):
        raise UsageError(f"an STM file cannot be scored as --kind {kind}; leave the option out")
    if form != "stm" and rules != Rules():
        raise UsageError("--characters and --optional-words apply only to an STM file; leave them out")


def _read(path: Path) -> Results:
    form = format_of(path)
    if form == "stm":
        raise InputError(f"{path}: is an STM reference; give it first and the results second")
    results = read_ctm(path) if form == "ctm" else read_results(path)
    if not results and form != "ctm":
        raise InputError(f"{path}: is empty; give the file that misheard wrote with -o")
    return results


def _judge_stm(
    stm: dict[Track, list[Turn]], results: Results, rules: Rules, ledger: Ledger
) -> list[Judgement]:
    tracks = pairing.by_track(results, list(stm), ledger)
    if not isinstance(results, dict):
        tracks = {track: list(replaced(words, without_punctuation)) for track, words in tracks.items()}
    return [
        found for track, words in tracks.items() for found in judge_track(track, stm[track], words, rules)
    ]


def _pair(path: Path, form: str, results: Results, phones: bool, ledger: Ledger) -> Pairs:
    if phones and isinstance(results, dict):
        results = as_phones(results)
    if form != "ctm":
        if isinstance(results, dict):
            return pairing.pair_with_ctm(read_labelled(path), results, ledger)
        return pairing.pair_by_id(read_labelled(path), results, ledger)
    reference = as_phones(read_ctm(path)) if phones else read_ctm(path)
    pairs = []
    for track, words in pairing.by_track(results, list(reference), ledger).items():
        try:
            true, found = (pairing.as_result(str(track), side) for side in (reference[track], words))
            pairs.append((Labelled(id=str(track), recording=track.recording, timed=true.words), found))
        except InputError as error:
            ledger.unusable.append(Failure(id=str(track), error=str(error)))
    return pairs


def _judge_pairs(
    pairs: Pairs, kind: str, language: str, threshold: float | None, ledger: Ledger
) -> list[Judgement]:
    judgements = []
    for row, result in pairs:
        judgement = Judgement(row.recording or row.id, row.speaker or result.speaker)
        spoken = result.language or language
        try:
            if kind == "verify":
                judge_verified(judgement, row, result, spoken)
            elif kind == "transcribe":
                judge_recognised(judgement, row, result, spoken)
            elif kind == "phones":
                judge_phones(judgement, row, result, spoken)
            else:
                judge_command(judgement, row, result, threshold, spoken)
            judgements.append(judgement)
        except InputError as error:
            ledger.unusable.append(Failure(id=row.id, error=str(error)))
    return judgements


def _check_ctm_confidences(ctm: Ctm, judgements: Sequence[Judgement], ledger: Ledger) -> None:
    given = [word.confidence for words in ctm.values() for word in leaves(words)]
    if None in given:
        ledger.notes.append(
            f"{given.count(None):,} of {len(given):,} words in the CTM file have no confidence, "
            "so only error rates are given"
        )
        for judgement in judgements:
            judgement.items.clear()
            judgement.scored_phones.clear()
            judgement.substitutions.clear()
    elif outside := sum(not 0 <= value <= 1 for value in given if value is not None):
        ledger.notes.append(f"{outside:,} confidences lie outside 0 to 1; calibration figures clip them")


def _measure(results: Results, ledger: Ledger) -> str | None:
    """The uncalibrated measure that the results carry in place of probabilities, if any."""
    used = {str(result.measure or "") for result in results if isinstance(result, Result)}
    if len(used) > 1:
        ledger.notes.append("the results mix different measures, whose values cannot be ranked together")
    return ", ".join(sorted(filter(None, used))) or None


def _first_cause(ledger: Ledger) -> str:
    if failures := ledger.unusable + ledger.failed:
        return f"{failures[0].id}: {failures[0].error}"
    if ledger.unlabelled:
        return f"it has none of the results' names ({some(ledger.unlabelled, 3)}); give their own manifest"
    return "it has no speech to score, or there are no results"
