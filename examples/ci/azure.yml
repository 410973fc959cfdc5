# azure-pipelines.yml
pool:
  vmImage: ubuntu-latest
variables:
  GULP_ANT_ARGS: --logger ci --listener junit --listener html
steps:
  - script: npm ci
  - script: npx gulp build
  - task: PublishTestResults@2
    condition: succeededOrFailed()
    inputs:
      testResultsFiles: junit.xml
  - publish: log.html
    artifact: build-log
    condition: succeededOrFailed()
