name: sumdrift
description: >-
  Regression tests for LLM summarization: runs sumdrift against its baseline, keeps the store in the cache, and reports
  in the job summary, an artifact and one pull-request comment. It is tested against stand-ins for the runner and the
  API, and has not run on GitHub.
branding:
  icon: trending-down
  color: blue

inputs:
  accept:
    description: >-
      Sets the baseline, in a workflow that is started by hand. "new" makes a run, which becomes the baseline if it
      passes. The name of a stored run, or "latest", accepts that run and calls no model.
    default: ''
  args:
    description: Further flags for "sumdrift run", such as "--max-cost 2". Quotes group words, and nothing is expanded.
    default: ''
  working-directory:
    description: The folder of sumdrift.json.
    default: .
  store:
    description: >-
      The store's folder, if not the config's. Give each job of a matrix its own, and each has its own baseline, artifact
      and comment.
    default: ''
  timeout-minutes:
    description: Stops the run after this long, in time to save what was paid for. Keep it below the job's own limit.
    default: '300'
  comment:
    description: Whether to comment on a pull request, true or false.
    default: 'true'
  token:
    description: The token for the comment.
    default: ${{ github.token }}
  comment-author:
    description: The login that the token comments as. Only a comment by this author is ever edited.
    default: github-actions[bot]

outputs:
  status:
    description: passed, failed, inconclusive, error (bad input), or accepted (a stored run was made the baseline).
    value: ${{ steps.run.outputs.status }}
  exit-code:
    description: 0 passed, 1 failed, 2 bad input, 3 inconclusive, 130 or 143 interrupted.
    value: ${{ steps.run.outputs.exit-code }}
  cause:
    description: app, judge or both. Empty where no judge check named a cause.
    value: ${{ steps.run.outputs.cause }}
  run:
    description: The name of the run. Empty where there is no verdict.
    value: ${{ steps.run.outputs.run }}
  report:
    description: The path of the HTML report. Empty where no run was started.
    value: ${{ steps.run.outputs.report }}
  junit:
    description: The path of the JUnit report. Empty where no run was started.
    value: ${{ steps.run.outputs.junit }}
  artifact-url:
    description: The address of the uploaded reports.
    value: ${{ steps.upload.outputs.artifact-url }}

# No "run" holds an expression: GitHub would paste its value into the script, where the shell would evaluate it.
runs:
  using: composite
  steps:
    # The job's own Node is used, since actions/setup-node would also change it for the app under test.
    - name: Build sumdrift
      id: build
      shell: bash
      run: |
        if ! node -e 'const [a, b] = process.versions.node.split(".").map(Number); process.exit(a * 1000 + b < 20019 ? 1 : 0)'; then
          echo "::error title=sumdrift::sumdrift needs Node 20.19 or later. Add actions/setup-node before this step."
          exit 2
        fi
        cd "$GITHUB_ACTION_PATH"
        npm ci --include=dev --include=optional --ignore-scripts --no-audit --no-fund --loglevel=error
        node scripts/bundle.js

    - name: Find the store
      id: prepare
      shell: bash
      env:
        SUMDRIFT_INPUT_WORKING_DIRECTORY: ${{ inputs.working-directory }}
        SUMDRIFT_INPUT_STORE: ${{ inputs.store }}
      run: node "$GITHUB_ACTION_PATH/dist/bin/action.cjs" prepare

    - name: Restore the store
      if: steps.prepare.outputs.store != ''
      uses: actions/cache/restore@v5
      with:
        path: ${{ steps.prepare.outputs.store }}
        key: ${{ steps.prepare.outputs.key }}
        restore-keys: ${{ steps.prepare.outputs.restore-keys }}

    # With "exec", the signal that cancels a job reaches the script and not the shell.
    - name: Run and test
      id: run
      shell: bash
      env:
        SUMDRIFT_INPUT_WORKING_DIRECTORY: ${{ inputs.working-directory }}
        SUMDRIFT_INPUT_STORE: ${{ inputs.store }}
        SUMDRIFT_INPUT_ACCEPT: ${{ inputs.accept }}
        SUMDRIFT_INPUT_ARGS: ${{ inputs.args }}
        SUMDRIFT_INPUT_TIMEOUT_MINUTES: ${{ inputs.timeout-minutes }}
        SUMDRIFT_INPUT_COMMENT: ${{ inputs.comment }}
      run: exec node "$GITHUB_ACTION_PATH/dist/bin/action.cjs" run

    # A pull request gets no key.
    - name: Save the store
      if: always() && steps.run.outputs.save-key != ''
      uses: actions/cache/save@v5
      with:
        path: ${{ steps.prepare.outputs.store }}
        key: ${{ steps.run.outputs.save-key }}

    # A full artifact quota must not turn a pass red.
    - name: Upload the reports
      id: upload
      if: always() && steps.run.outputs.artifact != ''
      continue-on-error: true
      uses: actions/upload-artifact@v6
      with:
        name: ${{ steps.run.outputs.artifact }}
        path: ${{ steps.run.outputs.reports }}
        overwrite: true

    # Only this step is given the token, so the app under test never has it in its environment.
    - name: Report the verdict
      id: finish
      if: always() && steps.run.outputs.status != ''
      shell: bash
      env:
        SUMDRIFT_INPUT_WORKING_DIRECTORY: ${{ inputs.working-directory }}
        SUMDRIFT_INPUT_STORE: ${{ inputs.store }}
        SUMDRIFT_INPUT_COMMENT: ${{ inputs.comment }}
        SUMDRIFT_INPUT_COMMENT_AUTHOR: ${{ inputs.comment-author }}
        SUMDRIFT_INPUT_TOKEN: ${{ inputs.token }}
      run: node "$GITHUB_ACTION_PATH/dist/bin/action.cjs" finish
