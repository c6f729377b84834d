name: ci
on: [push, pull_request]
jobs:
  test:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          submodules: true  # this assumes a checkout of exactpde as a submodule in vendor/
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: pip install "./vendor/exactpde[numpy,pytest]"
      # Fails if a certificate is false or missing, or if a problem or its answer has changed.
      - run: exactpde regress references
      # Fails if the solver no longer agrees with the references.
      - run: pytest test_heat.py
