site_name: sched-gpu
site_description: A population solver for shop scheduling, on vector CPUs and CUDA GPUs
strict: true
use_directory_urls: false  # The built site then opens from a folder, though its search needs a server.
hooks: [docs/site_hooks.py]
exclude_docs: __pycache__/
not_in_nav: /repository/
validation: {omitted_files: warn, absolute_links: warn, unrecognized_links: warn, anchors: warn}

theme: {name: readthedocs, highlightjs: false, navigation_depth: 2}
extra_css: [site.css]
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            inherited_members: true
            filters: ["!^_"]
            members_order: source
            docstring_section_style: list
            docstring_options: {warn_missing_types: false, warn_unknown_params: false}

nav:
  - sched-gpu: index.md
  - Contents: contents.md
  - page.md
  - Tutorials:
      - tutorials/flow-shop.md
      - tutorials/daily-replan.md
      - tutorials/own-algorithm.md
      - tutorials/gpu-cluster.md
  - Shops:
      - problems.md
      - flow-shops.md
      - plants.md
      - operators-and-tools.md
      - hard-rules.md
  - Files:
      - sheets.md
      - mappings.md
      - files.md
      - results.md
  - Planning:
      - rescheduling.md
      - questions.md
  - Research:
      - algorithms.md
      - own-algorithms.md
      - fronts.md
      - experiments.md
      - gpus-and-clusters.md
      - benchmarks.md
  - Python:
      - python.md
      - api.md
      - interchange.md
  - The project:
      - glossary.md
      - architecture.md
      - repository/CONTRIBUTING.md
