name: CI
on:
  pull_request:
  push:
    branches: [main]
permissions:
  contents: read
jobs:
  checks:
    runs-on: ubuntu-latest
    # The tests run Debian's own Swift and Chromium.
    container: node:20-bookworm
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          # The compatibility tests build the releases from the history.
          fetch-depth: 0
      - run: git config --global --add safe.directory '*'
      - run: .ci/run
