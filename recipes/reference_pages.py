"""Rebuild docs/options.md and docs/api.md from the code: python recipes/reference_pages.py"""

import ast
import inspect
import re
import textwrap
from collections.abc import Iterator
from dataclasses import is_dataclass
from pathlib import Path
from typing import Any

from typer.main import get_command

import misheard
from misheard import measures
from misheard.cli.app import app
from misheard.cli.help import EXAMPLES, by_job, sections

DOCS = Path(__file__).parents[1] / "docs"
OPTIONS = """<!-- Made by recipes/reference_pages.py from src/misheard/cli/. -->
# Commands and options

This page has what `misheard COMMAND --help` prints, for every command. `P` is a probability and `SHARE` is a fraction,
both from 0 to 1. [Troubleshooting](troubleshooting.md#exit-status) lists the exit statuses.
"""
API = """<!-- Made by recipes/reference_pages.py from the docstrings in src/misheard/. -->
# Python reference

This page lists every public name. For examples, see [Use it from Python](python.md). Most keywords are
[the command's options](options.md) of the same names. `Seconds` is a `float`, counted from the start of the audio file.
"""
# A class's other methods are internal.
METHODS = {"Model": ("in_language", "promise"), "Listener": ("feed", "finish"), "Result": ("to_dict",)}
_WIDTH = 88


def options_page() -> Iterator[str]:
    commands = get_command(app).commands  # type: ignore[attr-defined]
    jobs = by_job(commands)
    yield OPTIONS
    yield "| Job | Commands |\n|---|---|"
    for job, names in jobs.items():
        yield f"| {job} | {', '.join(f'[`{name}`](#misheard-{name})' for name in names)} |"
    for name in (name for names in jobs.values() for name in names):
        yield from _command(name, commands[name], "##")


def _command(name: str, command: Any, level: str) -> Iterator[str]:
    yield f"\n{level} `misheard {name}`\n\n{command.help}"
    for own, subcommand in getattr(command, "commands", {}).items():
        yield from _command(f"{name} {own}", subcommand, "###")
    if examples := EXAMPLES.get(name):
        yield "\n".join(["\n```console", *(f"misheard {name} {example}" for example in examples), "```"])
    for heading, rows in sections(command).items():
        yield f"\n| {heading} | |\n|---|---|"
        for flags, meaning in rows:
            meaning = re.sub(r"(?<![\w`-])(--[a-z-]+|-o\b)", r"`\1`", meaning).replace("|", "&#124;")
            # No way of writing a bar between backticks works both on GitHub and in MkDocs.
            code = f"<code>{flags.replace('|', '&#124;')}</code>" if "|" in flags else f"`{flags}`"
            yield f"| {code} | {meaning} |"


def api_page() -> Iterator[str]:
    yield API
    parts: dict[str, list[Any]] = {"Functions": [], "Classes": [], "Records": [], "Errors": []}
    for name in misheard.__all__:
        parts[_part(one := getattr(misheard, name))].append(one)
    parts["`misheard.measures`"] = [getattr(measures, name) for name in measures.__all__]
    for heading, members in parts.items():
        yield f"## {heading}\n"
        for one in members:
            yield f"### `{one.__name__}`\n"
            yield from _described(one, one.__name__)
            for method in METHODS.get(one.__name__, ()):
                yield from _described(getattr(one, method), f"{one.__name__}.{method}")


def _part(one: Any) -> str:
    if not inspect.isclass(one):
        return "Functions"
    return "Errors" if issubclass(one, Exception) else "Records" if is_dataclass(one) else "Classes"


def _described(one: Any, name: str) -> Iterator[str]:
    yield f"```py\n{_signature(one, name)}\n```\n"
    # A line that opens with the names of fields or arguments is an item of a list.
    text = re.sub(r"^(\w+(?:, \w+)*): ", r"- `\1`: ", inspect.getdoc(one) or "", flags=re.M)
    text = re.sub(r"(?m)^>>> .*(\n.+)*", r"```pycon\n\g<0>\n```", text)
    yield re.sub(r"(?m)^(?!- )(.+)\n- ", r"\1\n\n- ", text) + "\n"


def _signature(one: Any, name: str) -> str:
    """From the source, where types go by their short names."""
    if _part(one) == "Errors":
        return f"class {name}({one.__base__.__name__})"
    source = inspect.getsource(one.__init__ if _part(one) == "Classes" else inspect.unwrap(one))
    node: Any = ast.parse(textwrap.dedent(source)).body[0]
    if _part(one) == "Records":
        fields = (field for field in node.body if isinstance(field, ast.AnnAssign))
        return "\n    ".join([f"class {name}:", *(_typed(one.target, one.annotation) for one in fields)])
    function = one.__init__ if inspect.isclass(one) else one
    types = {argument.arg: argument.annotation for argument in (*node.args.args, *node.args.kwonlyargs)}
    listed = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in listed:
            listed.append("*")
        if parameter.name != "self":
            default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
            listed.append(_typed(ast.Name(parameter.name), types[parameter.name]) + default)
    returns = "" if inspect.isclass(one) else f" -> {_unquoted(node.returns)}"
    if len(line := f"{name}({', '.join(listed)}){returns}") <= _WIDTH:
        return line
    return "".join([f"{name}(\n", *(f"    {parameter},\n" for parameter in listed), f"){returns}"])


def _typed(name: ast.expr, annotation: ast.expr) -> str:
    return f"{ast.unparse(name)}: {_unquoted(annotation)}"


def _unquoted(annotation: ast.expr) -> str:
    return str(annotation.value) if isinstance(annotation, ast.Constant) else ast.unparse(annotation)


def pages() -> dict[Path, str]:
    made = {"options.md": options_page(), "api.md": api_page()}
    return {DOCS / name: "\n".join(lines).rstrip() + "\n" for name, lines in made.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
