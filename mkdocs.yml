site_name: riskbound
site_description: Policies for decisions under uncertainty, within a bound on risk
site_dir: site
strict: true

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # the theme would fetch its fonts
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight, toc.follow]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default}
    - {media: "(prefers-color-scheme: dark)", scheme: slate}

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - include-markdown
  - mkdocstrings:
      handlers:
        python:
          paths: [core, plugins, backends]
          options:
            allow_inspection: false # the source and the .pyi files are enough, so nothing needs compiling
            docstring_style: google
            docstring_section_style: list
            docstring_options: {returns_multiple_items: false, returns_named_value: false}
            filters: ["!^_"]
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_symbol_type_heading: true
            show_bases: false
            show_source: false
            separate_signature: true
            show_signature_annotations: true
            signature_crossrefs: true
            line_length: 88

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - Guides:
      - modelling.md
      - policies.md
      - costs.md
      - knowledge.md
      - timing.md
      - execution.md
      - plans.md
      - limits.md
      - Slow models: speed.md
      - episodic.md
      - controllers.md
  - Reference:
      - commands.md
      - formats.md
      - api.md
      - api-plugins.md
  - Research:
      - comparing.md
      - plugins.md
      - architecture.md
      - benchmarks.md
