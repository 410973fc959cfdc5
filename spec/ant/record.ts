// Records what real Ant gives for the twin build, so that `npm test` needs no Java.
import { writeFileSync } from 'node:fs';
import { CASES, FIXTURE, runTwin } from './twin';

async function record() {
  const results = {};
  for (const args of CASES) results[args.join(' ')] = await runTwin('ant', args);
  writeFileSync(FIXTURE, `${JSON.stringify(results, null, 2)}\n`);
  console.log(`Recorded ${CASES.length} runs of Ant.`);
}

void record();
