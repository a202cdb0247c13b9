name: Test and publish

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions: {}

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0 # the tests run the first release, from the history
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: make lint lint-js
      - run: make test
      - run: make reruns ONLY=setting1
      - run: make verify

  quick:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-24.04, macos-latest, windows-latest]
        versions: [oldest, newest]
        include:
          - { versions: oldest, python: "3.11" }
          - { versions: newest, python: "3.15" }
    runs-on: ${{ matrix.system }}
    timeout-minutes: 45
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python tests/quick.py ${{ matrix.versions }}

  book:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    permissions:
      contents: read
      pages: read # to ask for the site's address
    outputs:
      site: ${{ steps.pages.outputs.base_url }}
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0 # a test installs from this clone
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: sudo .ci/system-packages
      - id: pages
        if: github.ref == 'refs/heads/main'
        uses: actions/configure-pages@v6
        continue-on-error: true # it throws until Pages is switched on
      - if: steps.pages.outcome == 'failure'
        name: Say why nothing will be published
        run: >-
          echo "::warning title=The book will not be published::GitHub Pages is off, or did not answer.
          To switch it on, open Settings, then Pages, and choose GitHub Actions as the source."
      - run: make book pdf pdf-test browser install-test
        env:
          SIRLIB_BOOK_EFFORT: full
          SIRLIB_BOOK_REPOSITORY: ${{ github.server_url }}/${{ github.repository }}
          SIRLIB_BOOK_URL: ${{ steps.pages.outputs.base_url }}
      - if: steps.pages.outcome == 'success'
        uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  deploy:
    if: github.ref == 'refs/heads/main' && needs.book.outputs.site != ''
    needs: [test, book]
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
