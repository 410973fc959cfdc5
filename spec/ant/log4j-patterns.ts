// Patterns, and what Log4j 1.2.17 prints for ENTRY with them. They name a zone wherever one matters.

export const ENTRY = {
  category: 'org.apache.tools.ant.Project',
  level: 'INFO',
  message: 'hello',
  time: Date.UTC(2026, 11, 27, 0, 6, 40, 7),
  elapsed: 0,
  trace: 'Error: boom\n  at a\n  at b\n',
};
const { trace } = ENTRY;

export const PLAIN = [
  ['%-6p|%6p|%.2p|%3.3m|%-8.3m|%%|%t|%x|%X|%X{a}|', `INFO  |  INFO|FO|llo|llo|%|main||{}||${trace}`],
  ['%c{2}|%c{9}|%c{0}|%m{x}%n', `ant.Project|${ENTRY.category}|${ENTRY.category}|hello{x}\n${trace}`],
];

export const ENHANCED = [
  ['%logger{1} %level %-7message|%thread %properties %msg%n', `Project INFO hello  |main {} hellosg\n${trace}`],
  [
    '%c{1.} %c{1~.2~} %c{*.1.} %c{.}%throwable{none}',
    'o.a.t.a.Project o~.ap~.to~.an~.Project org.a.t.a.Project ....Project',
  ],
  ['%c{-2} %c{-9} %c{ 2 }%throwable{0}', `tools.ant.Project ${ENTRY.category} ant.Project`],
  ['[%throwable]%m', `[${trace}]hello`],
  ['%throwable{short}|%throwable{2}|%throwable{-2}', 'Error: boom\n|Error: boom\n  at a\n|Error: boom\n'],
  ...[
    [
      '%d{ISO8601}{GMT+9}|%date{absolute}{UTC}|%d{DATE}{GMT-1}',
      '2026-12-27 09:06:40,007|00:06:40,007|26 Dec 2026 23:06:40,007',
    ],
    [
      '%d{HH:mm z Z X XX XXX}{GMT-0330}|%d{z zzzz X}{GMT}',
      '20:36 GMT-03:30 -0330 -03 -0330 -03:30|GMT Greenwich Mean Time Z',
    ],
    [
      '%d{EEE h a z zzzz}{America/New_York}|%d{HH:mm z}{PST}|%d{HH:mm}{IST}',
      'Sat 7 PM EST Eastern Standard Time|16:06 PST|05:36',
    ],
    [
      '%d{yyyy YYYY YY ww W F D u G L LLLL}{UTC}|%d{YYYY w W}{GMT-1}',
      '2026 2027 27 01 5 4 361 7 AD 12 December|2026 52 4',
    ],
  ].map(([pattern, line]) => [pattern, line + trace]),
];

/** Whether the layout is the enhanced one, a pattern that is a mistake, what it prints, and a part of our warning. */
export const MISTAKEN = [
  [false, '%throwable', `mainhrowable${trace}`, '"%throwable" needs the layout org.apache.log4j.EnhancedPatternLayout'],
  [false, '%c{1.}', ENTRY.category + trace, '"%c{1.}" needs the layout'],
  [false, '%d{ss}{GMT+9}', `40{GMT+9}${trace}`, '"%d{ss}{GMT+9}" needs the layout'],
  [false, '%5q', `%5q${trace}`, '"%q" is not supported'],
  [true, '%d{HH z}{UTC+9}', `00 GMT${trace}`, '"UTC+9" is no time zone'],
  [true, '%d{yyyy q}{UTC}', `2026-12-27 00:06:40,007${trace}`, '"q" is no date letter'],
];
