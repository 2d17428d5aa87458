site_name: nhcontact
site_description: Exact skates and rolling contacts for pybullet
site_dir: site
use_directory_urls: false  # so that the site also opens from a folder
strict: true
hooks: [docs/hooks.py]
exclude_docs: |
  *.py
  __pycache__/
watch: [README.md, nhcontact]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: readthedocs
  highlightjs: false  # It would be fetched. Pygments colours the code instead.
  navigation_depth: 3
extra_css: [highlight.css, style.css]

markdown_extensions:
  - attr_list
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - search
  - autorefs
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: google
            docstring_section_style: list
            docstring_options: {returns_multiple_items: false, returns_named_value: false, warn_missing_types: false}
            extensions: [docs/signatures.py]
            filters: ["!^_"]
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_overloads: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

# docs/hooks.py makes index.md from the README.
nav:
  - Overview: index.md
  - tutorial.md
  - Guide:
      - programs.md
      - robots.md
      - contacts.md
      - grounds.md
      - tyres.md
      - motors.md
      - parameters.md
      - plain-scene.md
      - troubleshooting.md
      - glossary.md
  - Analysis:
      - analysis.md
      - stability.md
      - control.md
  - Reference:
      - reference/index.md
      - reference/scene.md
      - reference/contacts.md
      - reference/grounds.md
      - reference/friction.md
      - reference/joints.md
      - reference/system.md
      - reference/rollouts.md
      - reference/stability.md
      - reference/control.md
      - reference/errors.md
      - reference/command.md
  - Background:
      - theory.md
      - validation.md
      - benchmarks.md
      - compatibility.md
      - extending.md
      - testing.md
