"""Runs a page's examples as a reader would, in a terminal, and gathers what they print.

`sh` and `python` blocks are run. An `output` block shows what the block before it printed.
Blocks marked `console` or `py` need a server, a device or a corpus, and are not run.
"""

import io
import re
import shlex
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

from typer.main import get_command

from misheard.cli.app import app

BLOCK = re.compile(r"^```(sh|python|output)\n(.*?)^```", re.S | re.M)
READERS_FOLDER = "/home/me/tutorial"
# Processors differ in times and probabilities, and so in the runners-up and in what is nearest to a rejected command.
_UNSTABLE = re.compile(r"[<>]?[\d.]+%(, .+ <?\d+%)*|-?\d+\.\d+|nearest: .*(\n(?!.*  ).+)?")
_FIRST_USE = re.compile(r"^Converting .*\n", re.M)


class Terminal(io.StringIO):
    def isatty(self):
        return True


class Beside(io.TextIOBase):
    """Standard error. Its lines go to the screen, but it is no terminal, so no progress bar is drawn."""

    def __init__(self, screen):
        self.write = screen.write


def with_real_output(page, names, cache):
    """`page` with what was printed in each `output` block. `names` are those that its Python may use."""
    printed = ""

    def replaced(block):
        nonlocal printed
        language, code = block.groups()
        if language == "output":
            return f"```output\n{printed}\n```"
        screen = Terminal()
        with redirect_stdout(screen), redirect_stderr(Beside(screen)):
            if language == "python":
                exec(code, names)
            else:
                for line in code.splitlines():
                    assert not _run(*shlex.split(line, comments=True), cache=cache), (line, screen.getvalue())
        text = _FIRST_USE.sub("", screen.getvalue()).replace(str(Path.cwd()), READERS_FOLDER)
        printed = "\n".join(map(str.rstrip, text.splitlines())).strip("\n")
        return block[0]

    return BLOCK.sub(replaced, page)


def shown_words(page):
    """The lines of the `output` blocks, less what may differ between processors."""
    shown = "\n".join(code for language, code in BLOCK.findall(page) if language == "output")
    return [" ".join(line.split()) for line in _UNSTABLE.sub("#", shown).splitlines()]


def _run(program, *arguments, cache):
    if program == "cat":
        return print(*(Path(name).read_text(encoding="utf-8-sig") for name in arguments), sep="", end="")
    assert program == "misheard"
    command = get_command(app)
    # Most examples hear the same few recordings, and a cache changes no result.
    defaults = {name: {"cache": cache} for name in command.commands}
    return command.main(list(arguments), "misheard", standalone_mode=False, default_map=defaults)
