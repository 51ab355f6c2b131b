name: convergence
on: [push, pull_request]
permissions:
  contents: read
env:
  # Fill in git+https://…, the address that you cloned pnbench from. It must stand in this file,
  # since GitHub withholds a repository's variables from the pull requests of forks.
  PNBENCH_SOURCE: ""
jobs:
  convergence:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - name: Install pnbench
        run: python -m pip install "${PNBENCH_SOURCE:?fill in PNBENCH_SOURCE at the top of the workflow}"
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
      - uses: actions/upload-artifact@v6
        if: ${{ !cancelled() }}
        with:
          name: convergence
          path: report
