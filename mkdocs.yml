site_name: LSweeps
docs_dir: doc
site_dir: build/site
strict: true
# The site works from a folder too, and loads nothing from elsewhere.
use_directory_urls: false
theme:
  name: material
  font: false
  palette: {primary: blue grey}
  features: [navigation.tabs, navigation.sections, toc.integrate]
# The hooks copy KaTeX into the site.
extra_css: [katex/katex.min.css, style.css]
extra_javascript: [katex/katex.min.js, math.js]
hooks: [scripts/lib/site_hooks.py]
markdown_extensions: [tables, pymdownx.superfences, pymdownx.arithmatex: {generic: true}, toc: {permalink: true, toc_depth: 3}]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            filters: ["!^_", "^__init__$"]
            members_order: source
            merge_init_into_class: true
            show_root_heading: true
            show_root_full_path: false
            show_source: false
nav:
  - Start:
      - index.md
      - getting-started.md
      - examples.md
      - other-codes.md
  - Tutorials:
      - tutorials/seismic.md
      - tutorials/inversion.md
      - tutorials/surface_waves.md
      - tutorials/ultrasound.md
      - tutorials/ocean.md
      - tutorials/variable_medium.md
      - tutorials/maxwell.md
  - Equations:
      - acoustic-equation.md
      - anisotropy.md
      - solids.md
  - Guides:
      - Problems: [models.md, tables.md, meshes.md, ground.md, acoustics.md, scans.md, points-over-2d.md, traces.md]
      - Runs: [accuracy.md, outputs.md, cluster.md, limits.md]
      - Recorded data: [gathers.md, inversion.md, imaging.md]
      - Programs: [python.md, derivatives.md, library.md]
  - Benchmarks:
      - performance.md
      - results.md
      - paper-experiments.md
      - Acoustics: [acoustics/ultrasound.md, acoustics/head.md, acoustics/sonar.md, acoustics/ocean.md, acoustics/rooms.md]
      - Solids: [solids/benchmarks.md]
      - Inversion: [inversion/streamer.md, inversion/marmousi.md, inversion/lens.md, inversion/surface_waves.md, inversion/migration.md, inversion/elastic.md, inversion/tilted.md, inversion/overthrust.md, inversion/volume.md, inversion/breast.md]
  - Reference:
      - parameters.md
      - reference/python.md
      - reference/cpp.md
  - Method:
      - method.md
      - method/paper.md
      - method/discretization.md
      - method/solvers.md
      - method/columns.md
      - method/estimate.md
      - method/derivatives.md
      - architecture.md
