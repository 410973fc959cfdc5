// In a stalled pipe, every stream upstream of the fault is full too. The one to blame is the last that holds a file.
import type { Diagnosis } from '../../../build/checks';
import type { Run } from '../../../build/run';
import { count } from '../../../events/text';
import type { Stage } from './stage';
import { capitalised, nameOf, shortPath } from './wording';

const isQueueing = ({ filesIn, taken }: Stage): boolean => filesIn > taken;
const isUnread = (stage: Stage): boolean =>
  stage.role === 'plugin' && stage.filesOut > 0 && stage.next.length === 0 && !stage.hasReader && !stage.hasEnded;

/** Its full output keeps it from taking the files that are waiting. */
function isBlocked(stage: Stage): boolean {
  if (!isUnread(stage) || stage.owes) return false;
  return stage.hasOwnCallback ? isQueueing(stage) : stage.isInputFull && stage.isOutputFull;
}

/** It has not called back, and no later stage can be the reason. */
function isHolding(stage: Stage): boolean {
  if (!stage.owes || stage.hasEnded || stage.filesIn + stage.filesOut === 0) return false;
  const later = stage.downstream().slice(1);
  return !later.some((each) => each.owes || each.isInputFull || each.hasEnded || each.hasFinished || isBlocked(each));
}

/** After an error, a pipe is meant to stop. */
const isSound = (stage: Stage): boolean => !stage.connected().some((each) => each.isBroken || each.isUnknown);

const pathIn = ({ file }: Stage, baseDir: string): string => shortPath(file?.path ?? '', baseDir);

function stuck(stage: Stage, baseDir: string): Diagnosis {
  const text =
    stage.owes === 'flush'
      ? `took all ${count(stage.taken, 'file')}, and its flush never called back.`
      : `took ${pathIn(stage, baseDir)} and never called back, after ${count(stage.taken - 1, 'file')} had gone through.`;
  const cure = stage.name ? '' : ' Call the callback on every path.';
  return { ...stage.place, rule: 'stuck-stream', text: `${capitalised(stage)} ${text}${cure}` };
}

function unread(stage: Stage, run: Run): Diagnosis {
  const effect = isBlocked(stage)
    ? `stopped after ${count(stage.hasOwnCallback ? stage.taken : stage.filesOut, 'file')}, with more left in it`
    : `never ended, with ${count(stage.filesOut, 'file')} left in it`;
  const text = `Nothing reads the output of ${nameOf(stage)}, so the pipe of "${run.name}" ${effect}. Return the stream, or call resume() on it.`;
  return { ...stage.place, rule: 'unread-stream', text };
}

/** For a process in which nothing more can happen. A fault that has cost nothing is left unsaid. */
export function findStalls(stages: readonly Stage[], run: Run, baseDir: string): Diagnosis[] {
  const hangs = !run.result || run.result.isLeftRunning === true;
  const matters = (stage: Stage): boolean =>
    hangs || (stage.isUsers && (isQueueing(stage) || stage.followers.length > 0));
  const holding = stages.filter((stage) => isHolding(stage) && matters(stage) && isSound(stage));
  const isNeverEnding = (stage: Stage): boolean =>
    hangs && isUnread(stage) && stage.isEndAwaited && !stage.owes && stage.previous.every(({ hasEnded }) => hasEnded);
  const ignored = stages.filter(
    (stage) =>
      (isBlocked(stage) ? stage.isUsers || hangs : isNeverEnding(stage)) &&
      // A duplex is also full when a stream inside it is stuck.
      (stage.hasOwnCallback || holding.length === 0) &&
      isSound(stage),
  );
  return [...holding.map((stage) => stuck(stage, baseDir)), ...ignored.map((stage) => unread(stage, run))];
}

/** For a task that is still running. */
export function findAwaited(stages: readonly Stage[], baseDir: string): Omit<Diagnosis, 'rule'> | undefined {
  const stage = stages.findLast((each) => (isHolding(each) || isBlocked(each)) && isSound(each));
  if (!stage) return undefined;
  const state = {
    file: `which was working on ${pathIn(stage, baseDir)}`,
    flush: `which had taken all ${count(stage.taken, 'file')} and was in its flush`,
    none: 'whose output nothing reads',
  }[stage.owes ?? 'none'];
  return { ...stage.place, text: `${nameOf(stage)}, ${state}` };
}
