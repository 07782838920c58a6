"""The layout of `--help`: commands and options under a heading for each job. docs/options.md has the same."""

from collections.abc import Iterable
from typing import Any

from typer.core import TyperCommand, TyperGroup

Rows = list[tuple[str, str]]

COMMANDS = {
    "Start here": ("demo",),
    "Check and correct transcripts": ("verify", "fix", "review"),
    "Prepare a corpus": ("filter", "cut"),
    "Recognise speech": ("transcribe", "listen", "serve"),
    "Measure and adapt": ("evaluate", "calibrate", "lexicon", "train", "lattice"),
    "Look things up": ("languages", "doctor"),
}
# An option that is not here comes first, as the command's own. A flag with two meanings is told by its value.
_OPTIONS = {
    "What to doubt": ("--threshold", "--max-error", "--error-rate", "--style", "--fail-below"),
    "Live and long audio": ("--microphone", "--stream", "--sample-rate", "--pause"),
    "Access": ("--host", "--port", "--token", "--allow-origin"),
    "Home Assistant": ("--lists", "--context KEY=VALUE", "--wyoming-port", "--open-wyoming"),
    "Limits": ("--max-upload", "--max-duration", "--max-queue", "--max-streams", "--at-once"),
    "Reading the input": (
        *("--channel", "--track", "--tier", "--audio-column", "--text-column", "--encoding"),
        *("--words", "--frame-seconds", "--node-times"),
    ),
    "Language and model": ("--language", "--quality", "--model", "--lexicon", "--calibration"),
    "Speed and long runs": ("--resume", "--threads", "--jobs", "--scheduler", "--cache", "--device"),
    "Classical confidence measures": ("--measure", "--posteriors", "--context L", "--matches", "--lm ARPA"),
    "Weights of a path's score": ("--acoustic-weight", "--language-weight", "--penalty"),
}
_LONGEST_PLAIN_LIST = 10
EXAMPLES = {
    "verify": ("talk.mp4 talk.srt", 'clip.wav --text "good morning"', "corpus/ -o results.jsonl"),
    "fix": ("talk.mp4 talk.srt -o fixed.srt", "talk.mp4 ann.txt bo.txt -o merged.txt", "corpus/ -o fixed/"),
    "review": ("results.jsonl", "results.jsonl -o corrected/", "results.jsonl -o report.html"),
    "filter": ("results.jsonl -o split/",),
    "cut": ("book.mp3 book.txt -o corpus/ --layout ljspeech",),
    "transcribe": ("talk.mp4 -o talk.vtt",),
    "listen": ("phrases.txt clip.wav", "home.gram --microphone"),
    "serve": ("--port 8000 --grammar home.gram",),
    "evaluate": ("labelled.jsonl results.jsonl", "reference.stm hypothesis.ctm"),
    "calibrate": ("labelled.jsonl -o mine.json",),
    "lexicon": ("corpus/ --lexicon lexicon.txt -o repaired.txt",),
    "train": ("welsh/ --language cy --lexicon welsh.dict -o welsh-model/",),
    "languages": ("German ja",),
}


def sections(command: Any) -> dict[str, Rows]:
    """A command's arguments and options, each with its meaning, by heading."""
    found: dict[str, Rows] = {heading: [] for heading in ("Arguments", "Options", *_OPTIONS)}
    is_long = len(command.params) > _LONGEST_PLAIN_LIST
    for one in command.params:
        if one.param_type_name == "argument":
            found["Arguments"].append((_value(one), one.help))
            continue
        flags = sorted(one.opts, key=len)
        value = "" if one.is_flag else f" {_value(one)}"
        headings = (name for name, own in _OPTIONS.items() if flags[-1] in own or flags[-1] + value in own)
        heading = next(headings, "Options") if is_long else "Options"
        found[heading].append((", ".join(flags) + value, _meaning(one)))
    return {heading: rows for heading, rows in found.items() if rows}


def by_job(names: Iterable[str]) -> dict[str, list[str]]:
    left = list(names)
    found = {heading: [name for name in own if name in left] for heading, own in COMMANDS.items()}
    found["Commands"] = [name for name in left if not any(name in own for own in COMMANDS.values())]
    return {heading: own for heading, own in found.items() if own}


def _value(parameter: Any) -> str:
    return parameter.metavar or parameter.name.upper()


def _meaning(option: Any) -> str:
    parts = [option.help]
    if option.required:
        parts.append("Required.")
    if option.default and "default" not in option.help:
        parts.append(f"By default, {option.default}.")
    if option.envvar:
        parts.append(f"Also read from {option.envvar}.")
    return " ".join(parts)


class Command(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [*(name for name, _ in sections(self).get("Arguments", ())), "[OPTIONS]"]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        if examples := EXAMPLES.get(self.name or ""):
            with formatter.section("Examples"):
                for example in examples:
                    formatter.write(f"  misheard {self.name} {example}\n")
        for heading, rows in sections(self).items():
            with formatter.section(heading):
                formatter.write_dl(rows, col_max=22)


class Commands(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for heading, names in by_job(self.commands).items():
            with formatter.section(heading):
                formatter.write_dl([(name.ljust(width), self.commands[name].help) for name in names])
        formatter.write_paragraph()
        formatter.write_text(f"For a command's options, run `{ctx.command_path} COMMAND --help`.")
