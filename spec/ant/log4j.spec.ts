import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { project } from '../support/project';
import { ENHANCED, ENTRY, MISTAKEN, PLAIN } from './log4j-patterns';

// Its arguments are pairs of "is enhanced" and a pattern.
const PROGRAM = `import org.apache.log4j.*;
import org.apache.log4j.spi.*;

class Print {
  public static void main(String[] args) {
    String trace = ${JSON.stringify(ENTRY.trace)};
    LoggingEvent event = new LoggingEvent("", Logger.getLogger("${ENTRY.category}"), ${ENTRY.time}L, Level.${ENTRY.level},
      "${ENTRY.message}", "main", new ThrowableInformation(trace.split("\\n")), "", null, null);
    for (int i = 0; i < args.length; i += 2) {
      Layout layout = args[i].equals("true") ? new EnhancedPatternLayout(args[i + 1]) : new PatternLayout(args[i + 1]);
      System.out.print(layout.format(event) + (layout.ignoresThrowable() ? trace : "") + "\\f");
    }
  }
}`;

// Ant itself needs only Java's runtime.
const hasCompiler = spawnSync('javac', ['-version']).status === 0;

test.runIf(hasCompiler)('Log4j prints what the tests of the layouts expect', async () => {
  const rows = [...PLAIN.map((row) => [false, ...row]), ...ENHANCED.map((row) => [true, ...row]), ...MISTAKEN];
  const app = project(undefined, { files: { 'Print.java': PROGRAM } });
  const args = rows.flatMap(([isEnhanced, pattern]) => [String(isEnhanced), pattern]);
  const { stdout } = await app.startCommand('java', ['-cp', '/usr/share/java/log4j-1.2.jar', 'Print.java', ...args])
    .done;
  expect(stdout.split('\f').slice(0, -1)).toEqual(rows.map(([, , text]) => text));
});
