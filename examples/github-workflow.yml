# Copy this to .github/workflows/summaries.yml. OWNER/sumdrift@COMMIT stands for your copy of sumdrift on GitHub.
on:
  schedule: [{ cron: '30 2 * * *' }]
  pull_request:
  workflow_dispatch: { inputs: { accept: { description: 'A run to make the baseline, or "new"' } } }
permissions: { contents: read, pull-requests: write }
concurrency: sumdrift-${{ github.ref }}
jobs:
  summaries:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: OWNER/sumdrift@COMMIT
        with: { accept: '${{ inputs.accept }}' }
        env: { OPENAI_API_KEY: '${{ secrets.OPENAI_API_KEY }}' }
