site_name: hydromarket
site_description: Day-ahead auctions of hydrothermal systems on pandapower nets
use_directory_urls: false  # so that the site also opens from a folder
exclude_docs: |
  make/
  __init__.py
  __pycache__/
hooks: [docs/make/hooks.py]
extra_css: [manual.css]

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections]

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.highlight: {pygments_lang_class: true}
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            extensions: [docs/make/docstrings.py]
            docstring_style: google
            docstring_options: {warn_missing_types: false}
            docstring_section_style: list
            heading_level: 3
            members_order: source
            separate_signature: true
            line_length: 88
            show_root_heading: true
            show_source: false

nav:
  - Start: index.md
  - Tutorials:
      - tutorials/own-net.md
      - tutorials/workbook.md
      - tutorials/paper.md
      - tutorials/operator.md
  - How to:
      - how-to/clear.md
      - how-to/results.md
      - how-to/pictures.md
      - how-to/plants.md
      - how-to/limits.md
      - how-to/many-days.md
      - how-to/pandapower.md
  - Explanations:
      - explanation/market.md
      - explanation/water.md
      - explanation/prices.md
      - explanation/formulation.md
      - explanation/method.md
  - Reference:
      - reference/functions.md
      - reference/tables.md
      - reference/command.md
      - reference/files.md
      - reference/benchmarks.md
      - reference/glossary.md
