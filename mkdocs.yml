# `make docs` builds the manual into site/. The site loads nothing from other hosts.
site_name: ctm-tui
site_description: A terminal workbench for kicked systems, classical and quantum
strict: true
hooks: [docs/hooks.py]
exclude_docs: |
  *.py
  __pycache__/
use_directory_urls: false

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      # The anchors are then those that GitHub gives the same headings.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [docs/field_help.py]
            filters: ["!^_", "!^model_config$"]
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_symbol_type_heading: true

nav:
  - Overview: index.md
  - Start here:
      - tutorial.md
      - conventions.md
      - upgrading.md
  - Using it:
      - app.md
      - command-line.md
      - input.md
      - growing.md
      - figures.md
      - laboratory.md
      - sessions.md
      - clusters.md
  - The physics:
      - analyses.md
      - Each analysis:
          - analyses/poincare.md
          - analyses/chaos-map.md
          - analyses/chaos-border.md
          - analyses/lyapunov.md
          - analyses/periodic-orbits.md
          - analyses/attractor.md
          - analyses/diffusion.md
          - analyses/recurrences.md
          - analyses/spreading.md
          - analyses/localization.md
          - analyses/echo.md
          - analyses/husimi.md
          - analyses/floquet.md
          - analyses/otoc.md
          - analyses/anderson.md
      - laws.md
      - errors.md
      - paper.md
  - Your own work:
      - models.md
      - parts.md
      - plugins.md
      - own-maps.md
      - api.md
      - reference.md
      - older-classes.md
  - For maintainers:
      - architecture.md
      - performance.md
