name: convergence
on: [push, pull_request]
permissions:
  contents: read
jobs:
  convergence:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Install pnbench
        # Set this repository variable to git+https://…, the address that you cloned pnbench from.
        env:
          PNBENCH_SOURCE: ${{ vars.PNBENCH_SOURCE }}
        run: python -m pip install "${PNBENCH_SOURCE:?set the repository variable PNBENCH_SOURCE}"
      - name: Check the counts against the committed baseline
        run: |
          pnbench run convergence.yaml --no-figures
          pnbench check results/convergence --baseline baseline --report report/check.md
      - name: Time the pull request against its base
        if: ${{ !cancelled() && github.event_name == 'pull_request' }}
        run: pnbench compare convergence.yaml --base "origin/$GITHUB_BASE_REF" --report report/compare.md
      - name: Show the tables on the run's page
        if: ${{ !cancelled() }}
        # That page cannot show the pictures, which are in the artifact.
        run: for file in report/*.md; do sed '/^### Convergence/,$d' "$file"; done >> "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: convergence
          path: report
