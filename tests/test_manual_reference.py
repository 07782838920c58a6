"""The manual's reference pages and quoted messages are those of the code."""

import ast
import re
import runpy
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_reference_pages_are_made_from_the_code():
    for path, text in runpy.run_path(str(ROOT / "recipes/reference_pages.py"))["pages"]().items():
        assert path.read_text(encoding="utf-8") == text, "run `make refresh-manual`"


def strings_in(path):
    """With `…` for each field of an f-string. Docstrings are no messages."""
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    for node in nodes:
        if isinstance(node, ast.JoinedStr):
            yield "".join(part.value if isinstance(part, ast.Constant) else "…" for part in node.values)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in docstrings:
            yield node.value


def test_each_message_in_troubleshooting_is_in_the_source():
    page = (ROOT / "docs/troubleshooting.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (?!Message )(.+?) \|", page.split("\n## By message")[1].split("\n## ")[0], re.M)
    source = "\n".join(text for path in (ROOT / "src").rglob("*.py") for text in strings_in(path))
    assert rows and [row for row in rows if row.strip("`") not in source] == []
