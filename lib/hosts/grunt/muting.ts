import type { Undo } from '../../process/patch';
import type { Shared } from '../../session/shared';

const PART = 'what listeners print at the end';

/** The `exit` package replaces each stream's `write` with nothing. Listeners, which finish after that, may still print. */
export function outlastMuting({ state: { patches }, scopes }: Shared): Undo {
  const streams = [process.stdout, process.stderr].map((stream) => ({ stream, write: stream.write }));
  const unmute = patches.guard(PART, () => {
    for (const { stream, write } of streams.filter((each) => each.stream.write !== each.write)) {
      patches.patch(stream, 'write', PART, (call) =>
        scopes.current === 'listener' ? call.instead(() => Reflect.apply(write, call.self, call.args)) : call.run(),
      );
    }
  });
  process.on('exit', unmute);
  return () => void process.off('exit', unmute);
}
