name: imu-hil
on: [push, pull_request]

jobs:
  virtual-board:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
          cache: pip
      - run: pip install -r requirements.txt
      - run: pytest --hil-strict --junitxml=junit.xml
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: results
          path: |
            junit.xml
            hil-results/
