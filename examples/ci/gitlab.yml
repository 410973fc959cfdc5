# .gitlab-ci.yml
build:
  image: node:22
  variables:
    GULP_ANT_ARGS: --logger ci --listener junit --listener html
  script:
    - npm ci
    - npx gulp build
  artifacts:
    when: always
    paths: [log.html]
    reports:
      junit: junit.xml
