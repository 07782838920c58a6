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
  - Guides:
      - verify.md
      - fix.md
      - corpora.md
      - cut.md
      - captions.md
      - recognisers.md
      - commands.md
      - pronunciation.md
      - languages.md
  - Tools:
      - review.md
      - serve.md
      - scale.md
      - calibration.md
      - evaluate.md
      - training.md
  - Reference:
      - python.md
      - formats.md
      - text.md
      - measures.md
      - lattices.md
      - models.md
      - limits.md
      - benchmarks.md
      - data.md
      - architecture.md
      - inputs.md
