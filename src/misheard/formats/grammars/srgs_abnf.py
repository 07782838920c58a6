"""SRGS in its ABNF form."""

from lark import Token, Tree

from misheard.formats.grammars.grammar_text import Node, Tag, check_depth, number, parse, tagged
from misheard.formats.grammars.srgs_document import SPECIAL, Document, repeated
from misheard.grammar.tree import NOTHING, Expansion, OneOf, Repeat, Say

_SYNTAX = r"""
start: HEADER (declaration | ignored | rule)*
!declaration: ("language" | "mode") WORD ";" | "root" RULE_NAME ";" | "tag-format" URI ";"
ignored: ("base" | "lexicon") URI ";" | ("meta" | "http-equiv") STRING "is" STRING ";" | TAG ";"
rule: [SCOPE] RULE_NAME "=" choice ";"
choice: branch ("|" branch)*
branch: [WEIGHT] item+
item: (WORD | QUOTED_WORD | RULE_NAME | LINK | TAG | group | optional) (REPEAT | LANGUAGE)*
group: "(" choice? ")"
optional: "[" choice? "]"
HEADER: /#ABNF[^;\n]*;/
SCOPE: "public" | "private"
RULE_NAME: /\$\w[\w.-]*/
LINK: /\$<[^<>\s]*>(~<[^<>]*>)?/
URI: /<[^<>\s]*>(~<[^<>]*>)?/
REPEAT: /<[^<>\n]*>/
LANGUAGE: /![A-Za-z][\w-]*/
WEIGHT: /\/[^\/*\n]+\//
TAG: /\{!\{.*?\}!\}|\{[^}]*\}/s
STRING: /"[^"]*"|'[^']*'/
QUOTED_WORD: /"[^"]*"/
WORD: /[^\s;=|*+?$!<>()\[\]{}\/"]+/
%ignore /\s+/
%ignore /\/\/[^\n]*/
%ignore /\/\*.*?\*\//s
"""


def read_abnf(text: str, document: Document) -> None:
    for part in parse(_SYNTAX, text, document.path).children[1:]:
        if part.data == "declaration":
            name, value, _ = part.children
            document.declare(str(name), value.strip("$<>"), f"{document.path}:{name.line}")
        elif part.data == "rule":
            scope, name, choice = part.children
            body = _RuleReader(document, name[1:]).choice(choice, 0)
            document.define(name[1:], body, scope == "public", f"{document.path}:{name.line}")


class _RuleReader:
    def __init__(self, document: Document, rule: str) -> None:
        self._document = document
        self._rule = rule

    def choice(self, choice: Node, depth: int) -> Expansion:
        document = self._document
        check_depth(depth, document.path)
        weights, branches = [], []
        for branch in choice.children:
            weight, *items = branch.children
            weights.append(number(weight[1:-1], self._where(weight), "weight") if weight else 1.0)
            parts = [self._item(item, depth) for item in items]
            branches.append(tagged(parts, self._rule, document.warnings, document.literal_tags))
        return branches[0] if len(branches) == 1 and weights[0] else OneOf(tuple(branches), tuple(weights))

    def _where(self, token: Token) -> str:
        return f"{self._document.path}:{token.line}"

    def _item(self, item: Node, depth: int) -> Expansion | Tag:
        head, *signs = item.children
        part = self._atom(head, depth)
        for sign in signs:
            if sign.type == "REPEAT" and not isinstance(part, Tag):
                times, _, probability = sign[1:-1].partition("/")
                part = repeated(part, times, probability.strip("/ "), self._where(sign))
        return part

    def _atom(self, head: Node, depth: int) -> Expansion | Tag:
        if isinstance(head, Tree):
            inner = self.choice(head.children[0], depth + 1) if head.children else NOTHING
            return Repeat(inner, 0, 1) if head.data == "optional" else inner
        where = self._where(head)
        if head.type == "TAG":
            return Tag(head[3:-3] if head.startswith("{!{") else head[1:-1], where)
        if head.type == "LINK":
            return self._document.reference(head[2 : head.index(">")], where)
        if head.type == "RULE_NAME":
            return SPECIAL.get(head[1:]) or self._document.reference(f"#{head[1:]}", where)
        return Say(head.strip('"'), where)
