"""Commands on a terminal: one line each, with partial results on a line that is drawn over."""

import shutil
import sys

from rich.console import Console
from rich.text import Text

from misheard.cli.messages import isolated, printable
from misheard.html_text import percent
from misheard.layout import in_running_text
from misheard.records import Result


def show_command(result: Result) -> None:
    verdict = Text("accepted", "green") if result.accepted else Text("rejected", "bold red")
    figure = (
        f"{result.measure} {result.confidence:.2f}" if result.measure else f"{percent(result.confidence):>4}"
    )
    text = isolated(printable(result.text or "(nothing)"))
    line = Text.assemble((printable(result.id), "bold"), "  ", verdict, f"  {figure}  ")
    line.append(
        text if result.accepted or not result.text else f"nearest: {text}", "" if result.accepted else "dim"
    )
    if result.accepted:
        if result.intent:
            line.append(f"\n  intent: {printable(result.intent)}", "cyan")
        for name, value in result.slots.items():
            line.append(f"\n  {printable(name)}: {isolated(printable(value))}", "cyan")
            if (confidence := (result.slot_confidences or {}).get(name)) is not None:
                line.append(f"  {confidence:.2f}" if result.measure else f"  {percent(confidence)}", "dim")
    elif heard := [word.heard for word in result.words if word.heard]:
        line.append(f"  heard: {isolated(printable(in_running_text(heard)))}", "cyan")
    Console(highlight=False).print(line)


def show_partial(text: str, confidence: float | None) -> None:
    """An empty `text` clears the line."""
    if sys.stderr.isatty():
        columns = shutil.get_terminal_size().columns
        shown = printable(text)[-max(columns // 2 - 5, 1) :]
        tail = " …" if confidence is None else f" … {confidence:.2f}"
        # Spaces clear the line, since old Windows consoles print the escape sequence for it.
        print(f"\r{' ' * (columns - 1)}\r{shown}{tail if shown else ''}", end="", file=sys.stderr, flush=True)
