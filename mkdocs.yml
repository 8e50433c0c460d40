site_name: discsyn
strict: true
exclude_docs: tools/
hooks: [docs/tools/reference.py, docs/tools/figure.py]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # the usual one comes from another host
  features: [navigation.sections, content.code.copy, search.highlight]
  palette: { primary: deep purple }

markdown_extensions: [pymdownx.highlight, pymdownx.superfences, { toc: { permalink: true } }]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_options: { warnings: false }
            docstring_section_style: list
            show_root_heading: true
            separate_signature: true
            show_source: false
            show_bases: false
            # What this page shows is public, and these lead to the code behind it.
            filters: ["!^_", "!^(receiver|plan|sequence|is_staged|is_induction|sets_calcium|names_its_constants|.*knock_out.*)$"]

nav:
  - index.md
  - tutorial.md
  - Teach:
      - how-to/teach.md
      - how-to/first-class.md
      - how-to/second-class.md
      - how-to/practical.md
      - how-to/mark.md
      - how-to/write-a-lesson.md
      - how-to/embed.md
  - Analyse and model:
      - how-to/read-a-sheet.md
      - how-to/spike-trains.md
      - how-to/fit.md
      - how-to/script.md
      - how-to/use-the-rule.md
      - how-to/refit-presets.md
      - how-to/add-a-blocker.md
  - Run a server:
      - how-to/deploy.md
      - how-to/upgrade.md
  - Background:
      - dashboard.md
      - model.md
      - results.md
      - classics.md
      - rivals.md
      - architecture.md
      - benchmarks.md
  - Reference:
      - reference/python.md
      - reference/commands.md
      - reference/parameters.md
      - reference/glossary.md
      - reference/files.md
