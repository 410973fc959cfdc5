// The build configuration, in .teamcity/settings.kts
import jetbrains.buildServer.configs.kotlin.*
import jetbrains.buildServer.configs.kotlin.buildFeatures.XmlReport
import jetbrains.buildServer.configs.kotlin.buildFeatures.xmlReport
import jetbrains.buildServer.configs.kotlin.buildSteps.script

object Build : BuildType({
    name = "Build"
    artifactRules = "log.html"
    vcs { root(DslContext.settingsRoot) }
    params { param("env.GULP_ANT_ARGS", "--logger ci --listener junit --listener html") }
    steps { script { scriptContent = "npm ci && npx gulp build" } }
    features {
        xmlReport {
            reportType = XmlReport.XmlReportType.JUNIT
            rules = "junit.xml"
        }
    }
})
