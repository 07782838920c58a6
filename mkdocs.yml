site_name: misheard
site_description: Tells you which words of a transcript you can trust.
theme:
  name: readthedocs
  highlightjs: false
validation:
  omitted_files: warn
  anchors: warn
nav:
  - index.md
  - install.md
  - Tutorials:
      - tutorials/captions.md
      - tutorials/corpus.md
      - tutorials/recogniser.md
      - tutorials/command.md
  - How-to:
      - verify.md
      - fix.md
      - captions.md
      - review.md
      - corpora.md
      - cut.md
      - scale.md
      - recognisers.md
      - commands.md
      - pronunciation.md
      - languages.md
      - python.md
      - serve.md
      - evaluate.md
      - calibration.md
      - training.md
      - troubleshooting.md
  - Reference:
      - options.md
      - api.md
      - formats.md
      - text.md
      - lattices.md
      - limits.md
      - glossary.md
  - How it works:
      - method.md
      - measures.md
      - models.md
      - benchmarks.md
      - data.md
      - architecture.md
      - inputs.md
