site_name: Tripoint
site_dir: build/manual
use_directory_urls: false   # so that the pages also open from a folder
exclude_docs: tools/
hooks: [docs/tools/command_help.py]

theme:
  name: material
  font: false               # nothing is loaded from the network
  features: [content.code.copy, navigation.footer, search.highlight]

markdown_extensions:
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [docs/tools/docstring_examples.py]
            filters: ["!^_"]
            members_order: source
            merge_init_into_class: true
            show_if_no_docstring: true
            show_labels: false
            show_root_toc_entry: false
            show_signature_annotations: true
            show_source: false
            summary: {functions: true}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Overview: index.md
  - Tutorials:
      - tutorials/spreadsheet.md
      - tutorials/shunt.md
      - tutorials/sprt.md
      - tutorials/thermocouple.md
      - tutorials/pt100.md
      - tutorials/thermistor.md
      - tutorials/digital-thermometer.md
      - tutorials/transmitter.md
      - tutorials/response-time.md
      - tutorials/sweep.md
      - tutorials/recalibration.md
  - How to:
      - Measure:
          - how-to/connect.md
          - how-to/safety.md
          - how-to/dashboard.md
          - how-to/qualification.md
      - Certify:
          - how-to/certificates.md
          - how-to/conformity.md
          - how-to/evaluate.md
      - Manage the laboratory:
          - how-to/register.md
          - how-to/check-standards.md
          - how-to/service.md
          - how-to/many-benches.md
          - how-to/validate.md
          - how-to/upgrading.md
      - Calculate:
          - how-to/fitting.md
          - how-to/budgets.md
          - how-to/drift.md
          - how-to/convert.md
      - Program:
          - how-to/python.md
          - how-to/adding-a-driver.md
          - how-to/adding-a-job.md
  - Reference:
      - Measurements:
          - reference/shunts.md
          - reference/fixed-points.md
          - reference/comparison.md
          - reference/indicators.md
          - reference/response-time.md
          - reference/sweeps.md
          - reference/scales.md
      - Instruments:
          - reference/instruments.md
          - reference/generic-driver.md
          - reference/simulation.md
      - Files:
          - reference/yaml.md
          - reference/lab-file.md
          - reference/timetable.md
          - reference/data-files.md
          - reference/runs.md
          - reference/dcc.md
      - reference/commands.md
      - reference/http-api.md
      - Python:
          - daq: reference/python/daq.md
          - fitting: reference/python/fitting.md
          - drivers: reference/python/drivers.md
          - simulators: reference/python/simulators.md
          - procedures: reference/python/procedures.md
  - Methods:
      - methods/self-heating.md
      - methods/thermometers.md
      - methods/uncertainty.md
      - methods/fitting-methods.md
      - methods/drift-predictions.md
      - methods/live-checks.md
      - methods/control-charts.md
  - glossary.md
  - validation.md
  - limits.md
  - architecture.md
