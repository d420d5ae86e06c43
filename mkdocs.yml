site_name: itagmpe
site_description: Italian ground-motion models for OpenQuake, evaluated in Rust
site_dir: build/site
strict: true
# The pages also open straight from the disk, though search needs a server.
use_directory_urls: false
hooks: [docs/site_layout.py]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
exclude_docs: "!/.github/"
not_in_nav: |
  *
  !/docs/**/*.md

# It carries its own fonts and scripts. Only highlight.js would be fetched.
theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 2
extra_css: [site.css]

markdown_extensions:
  - tables
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
  - toc:
      permalink: true
      # As a repository's viewer makes anchors, so that one link serves both.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            docstring_style: numpy
            # Many options are keywords that the signature gathers in **options.
            docstring_options: {warn_unknown_params: false, warn_missing_types: false}
            docstring_section_style: list
            separate_signature: true
            show_source: false
            show_root_toc_entry: false
            filters: ["!^_"]
            extensions: [docs/site_docstrings.py]
            members_order: __all__

# Paths are from the top of the repository.
nav:
  - Start:
      - README.md
      - docs/installing.md
      - docs/tutorial.md
      - docs/choosing.md
  - Hazard and shaking:
      - docs/hazard.md
      - docs/codes.md
      - docs/scenario.md
      - docs/engine.md
      - docs/fast-hazard.md
  - Comparing models:
      - docs/comparing.md
      - docs/logic-trees.md
  - From recordings:
      - docs/records.md
      - docs/record-formats.md
      - docs/processing.md
      - docs/hv.md
      - docs/flatfiles.md
      - docs/fitting.md
      - docs/station-terms.md
      - docs/calibrating.md
  - Simulation:
      - docs/simulating.md
      - docs/simulation-methods.md
      - docs/soil.md
  - The models:
      - docs/models/bindi-2011.md
      - docs/models/bindi-2010.md
      - docs/models/stochastic.md
      - docs/models/sabetta-pugliese-1996.md
      - docs/models/ambraseys-1996.md
      - docs/models/zonno-montaldo-2002.md
      - docs/models/bindi-2004.md
      - docs/models/benito-1992.md
      - verification_tables/README.md
  - Reference:
      - docs/tables.md
      - docs/results.md
      - docs/data.md
      - docs/api.md
      - reference.md
      - docs/performance.md
      - docs/developing.md
      - CHANGELOG.md
