# .gitlab-ci.yml
build:
  image: node:22
  variables:
    GULP_ANT_ARGS: >-
      --logger ci --listener junit --listener html
      --listener summary --listener json -D SummaryLogger.baseline=log.jsonl
  cache:
    key: baseline-$CI_COMMIT_REF_SLUG
    fallback_keys: [baseline-$CI_DEFAULT_BRANCH]
    paths: [log.jsonl]
  script:
    - npm ci
    - npx gulp build
  artifacts:
    when: always
    paths: [log.html]
    reports:
      junit: junit.xml
