import { isOwnCode } from '../../process/mocks';
import { patch, type Undo } from '../../process/patch';

/** The `exit` package replaces each stream's `write` with nothing. Listeners, which finish after that, may still print. */
export function outlastMuting(): Undo {
  const streams = [process.stdout, process.stderr].map((stream) => ({ stream, write: stream.write }));
  function unmute(): void {
    for (const { stream, write } of streams.filter((each) => each.stream.write !== each.write)) {
      patch(
        stream,
        'write',
        (muted) =>
          function (...args) {
            return Reflect.apply(isOwnCode() ? write : muted, this, args);
          },
      );
    }
  }
  process.on('exit', unmute);
  return () => void process.off('exit', unmute);
}
