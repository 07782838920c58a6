"""W3C's Speech Recognition Grammar Specification, in XML and ABNF."""

from pathlib import Path

from misheard.errors import InputError
from misheard.formats.grammars.grammar_text import MOST_FILES, read_grammar_text
from misheard.formats.grammars.srgs_abnf import read_abnf
from misheard.formats.grammars.srgs_document import Document, rule_key
from misheard.formats.grammars.srgs_xml import read_xml
from misheard.grammar.tree import Rule, Rules


def read_srgs(path: Path, alone: bool = False) -> Rules:
    main = _read_document(path, alone)
    documents = {path.resolve(): main}
    waiting = [main]
    while waiting:
        for other, name, where in waiting.pop().links:
            if other.resolve() not in documents:
                if len(documents) >= MOST_FILES:
                    raise InputError(f"{where}: refers to over {MOST_FILES} files; join some of them")
                documents[other.resolve()] = _read_document(other)
                waiting.append(documents[other.resolve()])
            linked = documents[other.resolve()]
            if not (name in linked.public if name else linked.root):
                raise InputError(
                    f"{where}: {other} has no {f'public rule ${name}' if name else 'root'}; add it"
                )
    rules: dict[str, Rule] = {}
    for document in documents.values():
        rules |= {rule_key(document.path, name): rule for name, rule in document.rules.items()}
        rules[rule_key(document.path, "")] = Rule(
            "$" + (document.root or ""), document.entry(), str(document.path)
        )
    warnings = tuple(warning for document in documents.values() for warning in document.warnings)
    return Rules(str(path), main.entry(), rules, main.language, warnings)


def _read_document(path: Path, alone: bool = False) -> Document:
    text, document = read_grammar_text(path), Document(path, alone)
    (read_xml if text.lstrip().startswith("<") else read_abnf)(text, document)
    for name, where in document.uses:
        if name not in document.rules:
            raise InputError(f"{where}: the rule ${name} is not defined; define it or fix its name")
    return document
