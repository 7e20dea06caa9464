site_name: bayesassess
site_description: Bayesian fish stock assessment and catch advice, beside a faithful VPA
site_dir: build/site
use_directory_urls: false  # so that the pages open from a folder
exclude_docs: tools/

theme:
  name: material
  font: false  # web fonts would come from the network
  features: [navigation.sections, navigation.footer, content.code.copy]

extra_css: [site.css]
hooks: [docs/tools/links.py]

plugins:
  - search:
      lang: [en, ja]
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: {warn_missing_types: false}
            heading_level: 2
            show_root_heading: true
            show_root_full_path: false
            show_root_toc_entry: true
            show_source: false
            show_bases: false
            separate_signature: true
            members_order: source

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 2
      # Anchors are made as GitHub makes them, so that one link serves the site and the Markdown.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

not_in_nav: repository/

nav:
  - index.md
  - Tutorial:
      - tutorial.md
      - own-stock.md
  - How to:
      - reading-results.md
      - data.md
      - formats.md
      - settings.md
      - rules.md
      - diagnostics.md
      - next-year.md
      - frasyr.md
      - upgrading.md
  - Explanation:
      - model.md
      - deterministic.md
      - advice.md
      - evaluation.md
      - limits.md
      - validation.md
      - reports.md
      - performance.md
      - architecture.md
  - Reference:
      - results.md
      - model-file.md
      - api.md
      - api-plot.md
      - api-samples.md
      - glossary.md
  - 日本語:
      - tutorial.ja.md
      - quickstart-ja.md
      - reading-results.ja.md
      - glossary.ja.md
