import { spawn } from '@lydell/node-pty';
import { Terminal } from '@xterm/headless';
import { readSync } from 'node:fs';
import { constants } from 'node:os';
import { StringDecoder } from 'node:string_decoder';
import { onTestFinished } from './cleanup';

export const [COLUMNS, ROWS] = [100, 30];

/** node-pty closes its end soon after the exit, although the terminal may still hold text. */
function readToTheEnd({ _socket: socket, fd }, show) {
  const { destroy } = socket;
  socket.destroy = (...args: unknown[]) => {
    const buffer = Buffer.alloc(65_536);
    try {
      for (let length; !socket.destroyed && (length = readSync(fd, buffer)) > 0;) show(buffer.subarray(0, length));
    } catch {
      // That is how a pseudo-terminal tells that it is empty.
    }
    return destroy.apply(socket, args);
  };
}

/** What the user sees, with what has scrolled away, and with wrapped lines whole. */
export async function textOf(display: Terminal) {
  await new Promise((resolve) => display.write('', resolve));
  const { active } = display.buffer;
  let text = '';
  for (let row = 0; row < active.length; row++) {
    const line = active.getLine(row);
    text += (row === 0 || line.isWrapped ? '' : '\n') + line.translateToString(!active.getLine(row + 1)?.isWrapped);
  }
  return text.replace(/ +$/gm, '').trimEnd();
}

/** Runs a command on a pseudo-terminal, and renders it as a terminal would. */
export function launchInTerminal(command: string, args: string[], options) {
  const display = new Terminal({ cols: COLUMNS, rows: ROWS, scrollback: 10_000, allowProposedApi: true });
  // Node's own `spawn` passes this on by itself.
  const { NODE_V8_COVERAGE } = process.env;
  const env = { ...(options.env ?? process.env), ...(NODE_V8_COVERAGE && { NODE_V8_COVERAGE }) };
  const child = spawn(command, args, {
    ...options,
    env,
    name: 'xterm-256color',
    cols: COLUMNS,
    rows: ROWS,
    encoding: null,
  });
  const decoder = new StringDecoder();
  let bytes = '';
  let hasEnded = false;
  function show(data) {
    const text = decoder.write(data);
    bytes += text;
    display.write(text);
  }
  child.onData(show);
  readToTheEnd(child, show);
  onTestFinished(() => void (hasEnded || child.kill('SIGKILL')));

  const screen = () => textOf(display);

  const done = new Promise((resolve) => child.onExit(resolve)).then(async ({ exitCode, signal }) => {
    hasEnded = true;
    const name = Object.keys(constants.signals).find((each) => constants.signals[each] === signal) ?? null;
    return { status: name ? null : exitCode, signal: name, all: await screen(), bytes };
  });

  async function printed(text: string) {
    for (let ended = hasEnded; !(await screen()).includes(text); ended = hasEnded) {
      if (ended) throw new Error(`The process ended before showing ${JSON.stringify(text)}:\n${await screen()}`);
      await new Promise((resolve) => setTimeout(resolve, 5));
    }
  }

  return {
    child,
    done,
    screen,
    printed,
    type: (keys: string) => child.write(keys),
    resize(columns: number, rows: number) {
      display.resize(columns, rows);
      child.resize(columns, rows);
    },
  };
}
