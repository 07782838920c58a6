"""A grammar, read and compiled once for many recordings."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from misheard.errors import UsageError
from misheard.formats.grammars.phrases import phrase_rules
from misheard.formats.grammars.read import Lists, check_no_lists, read_grammar
from misheard.grammar.recognise import Recogniser
from misheard.grammar.tree import Rules
from misheard.model import Model, default_model
from misheard.search.units import Speller
from misheard.tasks.language import for_grammar
from misheard.tasks.listen.command_audio import recogniser_of
from misheard.text.dictionary import base_language

GrammarSource = str | Path | Iterable[str]


class Grammar:
    """`source` is the path of a grammar, or a list of phrases. It is compiled for `model`, in the language
    that the grammar declares unless the model was given one.

    Home Assistant's templates also take `lists`, such as `{"area": ["Kitchen"]}` or a YAML file of the same,
    and `context`, such as `{"area": "Kitchen"}`. `warnings` says what was left out or limited.
    """

    def __init__(
        self,
        source: GrammarSource | Rules,
        *,
        model: Model | None = None,
        lists: Lists | None = None,
        context: Mapping[str, str] | None = None,
    ) -> None:
        if isinstance(source, Rules):
            self._rules = source
        elif isinstance(source, str | Path):
            self._rules = read_grammar(Path(source), lists, context)
        else:
            phrases = list(source) if isinstance(source, Iterable) else [source]
            if not all(isinstance(phrase, str) for phrase in phrases):
                raise UsageError("a grammar is a path or a list of phrases; give each phrase as a string")
            check_no_lists("the phrases", lists, context)
            self._rules = phrase_rules(phrases, "the phrases")
        self.model, doubts = for_grammar(model or default_model(), self._rules)
        self._recognisers: dict[Model, Recogniser] = {}
        self._by_labels: dict[tuple[str, ...], Recogniser] = {}
        self.warnings = self._recogniser(self.model).net.warnings + doubts
        declared, spoken = self._rules.language, self.model.language
        if declared and base_language(declared) != base_language(spoken):
            self.warnings += (
                f"{self._rules.source}: is in {declared}, and the model in {spoken}; check --language",
            )

    def _recogniser(self, model: Model) -> Recogniser:
        if model not in self._recognisers:
            self._recognisers[model] = recogniser_of(self._rules, model)
        return self._recognisers[model]

    def _in_labels(self, labels: tuple[str, ...]) -> tuple[Recogniser, str]:
        """For a posteriorgram that was made elsewhere. Also the language."""
        if labels not in self._by_labels:
            speller = Speller(labels, self.model.lexicon)
            self._by_labels[labels] = Recogniser.of(self._recogniser(self.model).net, speller, len(labels))
        return self._by_labels[labels], self.model.language


def compiled(
    grammar: Grammar | GrammarSource, model: Model | None
) -> tuple[Recogniser, Model, tuple[str, ...]]:
    """The warnings are those that the caller has had no chance to see."""
    if isinstance(grammar, Grammar):
        is_open = model and model.tells_language and model.language != grammar.model.language
        model = model.in_language(grammar.model.language) if model and is_open else model or grammar.model
        return grammar._recogniser(model), model, ()
    grammar = Grammar(grammar, model=model)
    return grammar._recogniser(grammar.model), grammar.model, grammar.warnings
