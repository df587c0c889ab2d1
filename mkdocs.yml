site_name: cardioclust
use_directory_urls: false # so that the site also opens from disk
theme:
  name: readthedocs
  highlightjs: false # it would be fetched from the network
extra_css: [manual.css]
exclude_docs: "*.py"
validation:
  anchors: warn
  omitted_files: warn
  unrecognized_links: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_options: {warn_unknown_params: false} # an exception has no signature
            heading_level: 3
            members: false
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false
nav:
  - index.md
  - install.md
  - Tutorials: [tutorial-recording.md, tutorial-study.md, tutorial-paper.md, tutorial-python.md]
  - Your data: [your-data.md, file-reading.md, patient-tables.md]
  - Holters: [report.md, review.md, ecg.md, reader.md]
  - Heart rate variability: [hrv.md, comparing.md]
  - The five studies: [papers.md, beats.md, rhythms.md, states.md, hrv-changes.md, followup.md]
  - Evidence: [validation.md, scoreboard.md, scoring.md, data.md, benchmarks.md]
  - Reference:
      - outputs.md
      - configuration.md
      - api.md
      - reproducibility.md
      - clusters.md
      - glossary.md
  - architecture.md
