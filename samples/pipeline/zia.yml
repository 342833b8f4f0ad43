# Copy this to .github/workflows/zia.yml. docs/pipeline.md says what else the repository needs.
name: zia

on:
  pull_request:
    paths: [roster.yaml, groups.txt]
  push:
    branches: [main]
    paths: [roster.yaml, groups.txt]
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    # Named, so that a failure inside a pipe fails the step.
    shell: bash

env:
  ZIA_DATA_DIR: ${{ github.workspace }}/zia-data

jobs:
  # Never for a fork, whose code must not get the credentials.
  plan:
    if: github.event_name == 'pull_request' && github.event.pull_request.head.repo.full_name == github.repository
    runs-on: ubuntu-latest
    environment: zia-read
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - name: Install zia
        run: pipx install ./tools/*.whl
      - name: Export the groups
        run: bash tools/export-groups.sh
        env:
          ENTRA_TENANT_ID: ${{ vars.ENTRA_TENANT_ID }}
          ENTRA_CLIENT_ID: ${{ vars.ENTRA_CLIENT_ID }}
          ENTRA_CLIENT_SECRET: ${{ secrets.ENTRA_CLIENT_SECRET }}
          OKTA_URL: ${{ vars.OKTA_URL }}
          OKTA_TOKEN: ${{ secrets.OKTA_TOKEN }}
      - name: Plan
        run: zia plan roster.yaml --prune disable -o markdown >> "$GITHUB_STEP_SUMMARY"
        env:
          ZSCALER_VANITY_DOMAIN: ${{ vars.ZSCALER_VANITY_DOMAIN }}
          ZSCALER_CLIENT_ID: ${{ vars.ZSCALER_CLIENT_ID }}
          ZSCALER_CLIENT_SECRET: ${{ secrets.ZSCALER_CLIENT_SECRET }}

  # On a merge, and every night.
  apply:
    if: github.event_name != 'pull_request' && github.ref == 'refs/heads/main'
    runs-on: ubuntu-latest
    environment: zia-write
    concurrency:
      group: zia-write
      cancel-in-progress: false
    steps:
      # A run that waited, or is run again, must not put back an older roster.
      - uses: actions/checkout@v4
        with:
          ref: main
          persist-credentials: false
      - name: Install zia
        run: pipx install ./tools/*.whl
      - name: Fetch the data folder
        uses: actions/cache/restore@v4
        with:
          path: zia-data
          key: zia-data-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: zia-data-
      - name: Export the groups
        run: bash tools/export-groups.sh
        env:
          ENTRA_TENANT_ID: ${{ vars.ENTRA_TENANT_ID }}
          ENTRA_CLIENT_ID: ${{ vars.ENTRA_CLIENT_ID }}
          ENTRA_CLIENT_SECRET: ${{ secrets.ENTRA_CLIENT_SECRET }}
          OKTA_URL: ${{ vars.OKTA_URL }}
          OKTA_TOKEN: ${{ secrets.OKTA_TOKEN }}
      - name: Apply
        run: zia apply roster.yaml --prune disable --yes --keep-going
        env:
          ZSCALER_VANITY_DOMAIN: ${{ vars.ZSCALER_VANITY_DOMAIN }}
          ZSCALER_CLIENT_ID: ${{ vars.ZSCALER_CLIENT_ID }}
          ZSCALER_CLIENT_SECRET: ${{ secrets.ZSCALER_CLIENT_SECRET }}
      - name: Check for drift
        if: ${{ !cancelled() }}
        run: zia plan roster.yaml --prune disable --check -o markdown >> "$GITHUB_STEP_SUMMARY"
        env:
          ZSCALER_VANITY_DOMAIN: ${{ vars.ZSCALER_VANITY_DOMAIN }}
          ZSCALER_CLIENT_ID: ${{ vars.ZSCALER_CLIENT_ID }}
          ZSCALER_CLIENT_SECRET: ${{ secrets.ZSCALER_CLIENT_SECRET }}
      - name: Keep the data folder
        if: always()
        uses: actions/cache/save@v4
        with:
          path: zia-data
          key: zia-data-${{ github.run_id }}-${{ github.run_attempt }}
      - name: Keep the journals
        if: always()
        uses: actions/upload-artifact@v4
        with:
          name: journals-${{ github.run_attempt }}
          path: zia-data/journals
          if-no-files-found: ignore
