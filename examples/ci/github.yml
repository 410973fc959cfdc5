# .github/workflows/build.yml
name: build
on: [push, pull_request]
jobs:
  build:
    runs-on: ubuntu-latest
    env:
      GULP_ANT_ARGS: >-
        --logger ci --listener junit --listener html
        --listener summary --listener json -D SummaryLogger.baseline=log.jsonl
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 22
      - run: npm ci
      - uses: actions/cache@v5
        with:
          path: log.jsonl
          key: baseline-${{ github.job }}-${{ github.run_id }}
          restore-keys: baseline-${{ github.job }}-
      - run: npx gulp build
      - uses: actions/upload-artifact@v7
        if: always()
        with:
          name: build-log
          path: |
            log.html
            junit.xml
