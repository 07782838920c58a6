"""What merging saves, in CPU time on one thread: python benchmarks/commands_speed.py DATA FORMATS"""

import sys
import tempfile
import time
from pathlib import Path

import misheard
from misheard.formats.grammars.read import read_grammar
from misheard.grammar.compile import compile_net
from misheard.grammar.word_net import word_net
from misheard.search.units import Speller
from misheard.tasks.listen.command_audio import phone_labels
from misheard.text.english.words import frequent_words


def merging(model, name, path, **options):
    labels = phone_labels(model)
    speller = Speller(labels, model.lexicon)
    start = time.process_time()
    net = word_net(read_grammar(path, **options), "en")
    merged = len(compile_net(net, speller, len(labels)).graph)
    seconds = time.process_time() - start
    plain = len(compile_net(net, speller, len(labels), merge=False).graph)
    print(
        f"{name}: {plain} states, {merged} merged ({1 - merged / plain:.0%} fewer), compiled in {seconds:.2f} s"
    )


def main(data, formats):
    model = misheard.Model(threads=1)
    misheard.Grammar(["florbish 1"], model=model)
    merging(model, "coffee", data / "coffee/coffee.gram")
    lists = {"name": ["Bedroom Lamp"], "area": ["Bedroom", "Kitchen"], "floor": ["First Floor"]}
    merging(model, "Home Assistant's lights", formats / "hassil/light_HassLightSet.yaml", lists=lists)
    items = [word for word in frequent_words(3000)[2000:] if word.isalpha()][:500]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "orders.gram"
        path.write_text(
            f"public <a> = ({' | '.join(map(str, range(1, 2001)))}) {{n}} ({' | '.join(items)}) {{item}};"
        )
        merging(model, "2,000 numbers by 500 items", path)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
