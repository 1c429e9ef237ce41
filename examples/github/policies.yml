# Fails a pull request that adds, widens or breaks a policy. A reviewer who agrees overrides the check.
# Save it in .github/workflows. Protect .github with a required review, since a pull request can change this file too.
#
# No package is published, so this builds r2mint once and caches it. Set the variables R2MINT_REPOSITORY and
# R2MINT_COMMIT to the URL of r2mint's repository and the commit that you trust.
#
# The tests run actionlint and the last step. They have no GitHub runner.
name: Policies
on: pull_request
permissions:
  contents: read
defaults:
  run:
    shell: bash
jobs:
  review:
    runs-on: ubuntu-24.04
    steps:
      - id: cache
        uses: actions/cache@v4
        with:
          path: ~/.cargo/bin/r2mint
          key: r2mint-${{ vars.R2MINT_COMMIT }}
      - name: Install r2mint, before the pull request's files can have a say
        if: steps.cache.outputs.cache-hit != 'true'
        env:
          REPOSITORY: ${{ vars.R2MINT_REPOSITORY }}
          COMMIT: ${{ vars.R2MINT_COMMIT }}
        run: |
          rustup default 1.95
          cargo install --locked --git "$REPOSITORY" --rev "$COMMIT" r2mint
      - uses: actions/checkout@v5
        with:
          fetch-depth: 2
          persist-credentials: false
      - name: Compare the policies with those of the base branch
        run: |
          base=$(mktemp -d)
          git archive HEAD^ | tar -x -C "$base"
          mkdir -p "$base/policies" policies
          r2mint diff "$base/policies" policies --markdown | tee -a "$GITHUB_STEP_SUMMARY"
