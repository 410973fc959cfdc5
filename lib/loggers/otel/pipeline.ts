import type { Variables } from '../../secrets/environment';

/** What a CI service tells of the run that this build is a step of. */
export interface PipelineRun {
  readonly id?: string;
  readonly url?: string;
  /** The page of the job, where it has one of its own. */
  readonly jobUrl?: string;
  readonly revision?: string;
}

export function pipelineRunIn(env: Variables): PipelineRun {
  if (env.GITHUB_RUN_ID) {
    const url = `${env.GITHUB_SERVER_URL}/${env.GITHUB_REPOSITORY}/actions/runs/${env.GITHUB_RUN_ID}`;
    return { id: env.GITHUB_RUN_ID, url, revision: env.GITHUB_SHA };
  }
  if (env.CI_PIPELINE_ID)
    return { id: env.CI_PIPELINE_ID, url: env.CI_PIPELINE_URL, jobUrl: env.CI_JOB_URL, revision: env.CI_COMMIT_SHA };
  if (env.BUILD_BUILDID) {
    const project = encodeURIComponent(env.SYSTEM_TEAMPROJECT ?? '');
    const url = `${env.SYSTEM_COLLECTIONURI}${project}/_build/results?buildId=${env.BUILD_BUILDID}`;
    return { id: env.BUILD_BUILDID, url, revision: env.BUILD_SOURCEVERSION };
  }
  if (env.JENKINS_URL || env.TEAMCITY_VERSION)
    return { id: env.BUILD_NUMBER, url: env.BUILD_URL, revision: env.GIT_COMMIT ?? env.BUILD_VCS_NUMBER };
  return {};
}
