"""Grammars: their rules, and their compilation to a word net, a phone net and a state graph."""
