site_name: COBRA
site_description: An analyzer for code-breaking games
site_dir: build/site
strict: true
theme:
  name: readthedocs
  # It would be fetched from the network.
  highlightjs: false
extra_css: [site.css]
hooks: [docs/hooks.py]
exclude_docs: |
  *.py
  __pycache__/
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Begin: [index.md, tutorial.md, games.md]
  - Use your data: [tables.md, words.md]
  - Find a strategy: [comparing.md, solving.md, proofs.md, designs.md, sweeps.md]
  - Use a strategy: [play.md, explain.md, reports.md]
  - Model harder cases: [uncertain.md, lies.md, races.md, bluffs.md, large-games.md]
  - Look something up: [language.md, cli.md, python.md, json.md, formats.md, original.md]
  - See results: [benchmarks.md, records.md, ogeran.md]
  - Change COBRA: [architecture.md]
