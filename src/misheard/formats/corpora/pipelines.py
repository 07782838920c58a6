"""The file behind a shell pipeline in Kaldi's wav.scp or a Lhotse source. The pipeline is never run."""

import os
import re
import shlex
from dataclasses import dataclass
from pathlib import PurePosixPath

from misheard.errors import InputError


@dataclass(frozen=True)
class _Tool:
    """The options that change neither what is said nor when."""

    flags: str
    with_value: str


_TOOLS = {
    "cat": _Tool("", ""),
    "flac": _Tool(r"-[cdsfF]+|--(?:decode|stdout|silent|totally-silent|force)", "-o"),
    "sph2pipe": _Tool("-[pua]", "-f|-c"),
    "sox": _Tool(
        r"-[qDGRLBsu]|-V\d?|-[rbc]\d+k?|-t\w+|--(?:ignore-length|norm|no-dither|(?:rate|bits|channels|type)=\w+)",
        r"-[trbcev]|--(?:type|rate|bits|channels|encoding|volume|endian)",
    ),
    "ffmpeg": _Tool(
        r"-(?:y|vn|nostdin|nostats|hide_banner|bitexact)",
        r"-(?:i|f|v|ar|ac|ab|b:a|acodec|c:a|codec:a|loglevel|threads|sample_fmt|map_channel|map_metadata)",
    ),
}
_STREAMS = ("-", "pipe:", "pipe:0", "pipe:1", "/dev/stdin", "/dev/stdout")
_SOX_EFFECTS = re.compile(r"(?:(?:rate|channels|norm|gain|vol|dither|remix)(?: -\w| -?[\d.]+k?| -)* )*")
_QUIET = re.compile(r"\s(?:2> ?|< ?)/dev/null")
_MOST_CHARACTERS = 5000


def converted_file(pipeline: str) -> tuple[str, int | None]:
    """The file that a plain conversion reads, and the channel that it picks, counting from 1."""
    try:
        stages = [_stage(words) for words in _commands(pipeline)]
        (name, channel), later = stages[0], stages[1:]
        if name in _STREAMS or any(source not in _STREAMS for source, _ in later):
            raise ValueError
    except (ValueError, IndexError):
        raise InputError(
            f"{' '.join(pipeline[:200].split())[:70]!r} is a shell command, which misheard never runs, and not a plain "
            "conversion of one file; write its output to a file and name that"
        ) from None
    return name, channel or next((picked for _, picked in later if picked), None)


def _commands(pipeline: str) -> list[list[str]]:
    if len(pipeline) > _MOST_CHARACTERS or re.search("[$`]", pipeline):
        raise ValueError
    lexer = shlex.shlex(
        _QUIET.sub(" ", pipeline.strip().removesuffix("|")), posix=True, punctuation_chars=True
    )
    lexer.whitespace_split, lexer.commenters = True, ""
    lexer.escape = "" if os.name == "nt" else lexer.escape  # there, a backslash parts folders
    commands: list[list[str]] = [[]]
    for word in lexer:
        if word == "|":
            commands.append([])
        elif not word.strip("();<>|&"):
            raise ValueError
        else:
            commands[-1].append(word)
    return commands


def _stage(words: list[str]) -> tuple[str, int | None]:
    """One command's input and channel. Raises ValueError if it does more than convert."""
    name = PurePosixPath(words[0]).name.removesuffix(".exe")
    if name not in _TOOLS:
        raise ValueError
    tool, rest = _TOOLS[name], words[:0:-1]
    values: dict[str, str] = {}
    operands: list[str] = []
    while rest and not (name == "sox" and len(operands) == 2):
        word = rest.pop()
        if word == "-" or not word.startswith("-"):
            operands.append(word)
        elif re.fullmatch(tool.with_value, word) and not (word == "-i" and word in values):
            values[word] = rest.pop()
        elif not re.fullmatch(tool.flags, word):
            raise ValueError
    source, *outputs = [values["-i"], *operands] if "-i" in values else operands
    effects = "".join(f"{word} " for word in reversed(rest))
    if any(output not in _STREAMS for output in outputs) or not _SOX_EFFECTS.fullmatch(effects):
        raise ValueError
    if name == "sph2pipe" and "-c" in values:
        return source, int(values["-c"])
    if "-map_channel" in values:
        return source, int(values["-map_channel"].rpartition(".")[2]) + 1
    remix = re.search(r"remix (\d+) (?!\d)", effects)
    return source, int(remix[1]) if remix else None
