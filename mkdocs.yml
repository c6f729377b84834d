# The manual as a website: see `make site`.
site_name: exactpde
site_description: Certified reference solutions for testing numerical solvers
site_dir: build/site
use_directory_urls: false  # so that the pages also open from disk
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # the site fetches nothing from other hosts
  icon:
    logo: material/check-decagram
  palette:
    primary: blue grey
  # Without a column for the headings, lines of 100 characters fit.
  features: [content.code.copy, navigation.footer, navigation.sections, toc.integrate]
extra_css: [site.css]

hooks: [tools/site/pages.py]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            extensions: [tools/site/docstrings.py]
            docstring_style: null
            filters: ["!^_", "^__call__$"]
            heading_level: 3
            line_length: 90
            inherited_members: true
            members_order: source
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_attribute_values: false
            show_labels: false
            show_root_heading: true
            show_root_full_path: false
            show_signature_annotations: true
            show_source: false

markdown_extensions:
  - pymdownx.highlight:
      pygments_lang_class: true
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      # The anchors are those that GitHub gives the same headings.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

nav:
  - Contents: index.md
  - Start here:
      - Tutorial: tutorial.md
      - Examples: examples.md
      - Installing and developing: installing.md
  - Test a solver:
      - Check or manufacture a solution: candidates.md
      - Describe a domain: domains.md
      - Evaluate in Python: evaluation.md
      - Export code: export.md
      - Run regression in CI: regression.md
      - Plot an answer: plots.md
  - Get proved bounds:
      - Approximate with a proved error: approximations.md
      - Use measured constants: enclosures.md
      - Report bounds: reports.md
  - Solve a PDE:
      - Find a particular solution: particular.md
      - Solve systems, and find bases: systems.md
      - Add boundary conditions: surfaces.md
      - Tabulate monomial sources: tables.md
      - Handle low frequencies: low-frequencies.md
  - Solve an ODE:
      - Solve a boundary problem: ode.md
      - Solve a system: ode-systems.md
      - Add point loads and interfaces: ode-pieces.md
      - Compute with operators: operators.md
  - Verify a proof:
      - Know what you trust: trust.md
  - Reference:
      - The language: language.md
      - The command: command.md
      - Python: python.md
      - API reference: api.md
      - Models: models.md
      - Limits: limits.md
      - Performance: performance.md
      - Architecture: architecture.md
  - Certificate formats:
      - Version 1: certificate-format.md
      - "Version 1: ODEs": certificate-format-ode.md
      - Version 2: certificate-format-2.md
      - "Version 2: pieces": certificate-format-2-pieces.md
      - "Version 2: bases": certificate-format-2-bases.md
      - "Version 2: error bounds": certificate-format-2-bounds.md
      - "Version 2: Poisson": certificate-format-2-poisson.md
