"""The `misheard` entry point."""

import gc
import io
import os
import pkgutil
import sys
from importlib import import_module
from typing import Annotated

import typer

from misheard.cli import commands
from misheard.cli.help import Command, Commands
from misheard.cli.messages import complain
from misheard.cli.options import expanded
from misheard.errors import MisheardError, UsageError

_OBJECTS_BETWEEN_COLLECTIONS = 50_000

app = typer.Typer(cls=Commands, no_args_is_help=True, add_completion=False, rich_markup_mode=None)

for _module in pkgutil.iter_modules(commands.__path__):
    _command = import_module(f"{commands.__name__}.{_module.name}").command
    if isinstance(_command, typer.Typer):
        app.add_typer(_command, name=_module.name)
    else:
        app.command(_module.name, cls=Command)(expanded(_command))


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"misheard {version('misheard')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Checks a transcript against its recording, and tells you which words you can trust."""


def _write_any_script() -> None:
    """Windows gives a pipe or a file its old code page, in which most of the world's words cannot be written."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            keep = stream.isatty() or "PYTHONIOENCODING" in os.environ
            errors = "backslashreplace" if stream.errors == "strict" else stream.errors
            stream.reconfigure(encoding=None if keep else "utf-8", errors=errors)


def main() -> None:
    _write_any_script()
    # The networks have their own threads; a second pool for small matrices only competes with them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Loading makes a great many objects that last, and looking for cycles among them took a fifth of a short run.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        app(prog_name="misheard")
    except MisheardError as error:
        complain(str(error))
        sys.exit(2 if isinstance(error, UsageError) else 1)
    finally:
        gc.freeze()  # spares the collections at exit
