import { inspect } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Secrets } from '../../lib/secrets/secrets';
import { mailServer } from '../support/mail';
import { project } from '../support/project';
import { SEEDED } from '../support/random';

test('secrets are masked in the mail and in every report file', async () => {
  const server = await mailServer();
  const secrets = [
    'env-<token>&1',
    'smtp-pw',
    'listed"one',
    'key-12345',
    'set-by-a-task',
    'declared-late',
    'second-line-of-key',
  ];
  const app = project(
    `configure({ secrets: ['listed"one', /key-\\d+/, undefined] });
    exports.default = async () => {
      process.env.LATE_SECRET = 'set-by-a-task'; console.log('::add-mask::declared-late');
      console.log(${JSON.stringify(secrets.join(' '))}, 'short plain-value');
      console.log('env-<to\\x1b[31mken>&1'); throw new Error('refused env-<token>&1');
    };`,
    {
      files: {
        'log4j.properties':
          'log4j.rootLogger=INFO,f\nlog4j.appender.f=org.apache.log4j.FileAppender\nlog4j.appender.f.File=4j.log\nlog4j.appender.f.layout=org.apache.log4j.SimpleLayout',
      },
    },
  );
  const env = {
    NPM_TOKEN: secrets[0],
    DB_PASSWORD: 'short',
    OTHER: 'plain-value',
    DEPLOY_KEY: 'first-line-of-key\nsecond-line-of-key',
  };
  const listeners = ['xml', 'junit', 'html', 'json', 'log4j', 'mail'].flatMap((name) => ['--listener', name]);
  await app.gulp(
    [
      ...listeners,
      '-l',
      'out.log',
      ...server.flags({ 'MailLogger.password': 'smtp-pw', 'MailLogger.failure.subject': 'smtp-pw' }),
    ],
    { env },
  );

  for (const text of [
    server.mails[0].text,
    ...['log.xml', 'junit.xml', 'log.html', 'log.jsonl', '4j.log', 'out.log'].map(app.read),
  ]) {
    expect(text).toContain('*** *** *** *** *** *** *** short plain-value');
    expect(text).toContain('refused ***');
    expect(text).not.toMatch(/env-(<|&lt;|\\u003c)to|smtp-pw|declared-late/);
  }
  expect(server.mails[0].subject).toBe('***');
});

test.each([
  ['GITHUB_TOKEN', true],
  ['npm_config__authToken', true],
  ['AWS_SECRET_ACCESS_KEY', true],
  ['DB_PASS', true],
  ['MYSQL_PWD', true],
  ['PWD', false],
  ['PATH', false],
  ['SSH_AUTH_SOCK', false],
  ['GIT_AUTHOR_NAME', false],
])('%s is a secret: %s', (name, isSecret) => {
  expect(new Secrets({ [name]: 'long enough' }).mask('long enough')).toBe(isSecret ? '***' : 'long enough');
});

function knowing(...known: (string | RegExp)[]) {
  const secrets = new Secrets({});
  known.forEach((secret) => secrets.add(secret));
  return secrets;
}

test.each([
  ['postgres://app:made-up-pw@db/x', 'made-up-pw in postgres://app:made-up-pw@db/x', '*** in postgres://app:***@db/x'],
  ['amqp://app:p%40ss%2Fw%C3%B6rd@mq', 'p%40ss%2Fw%C3%B6rd p@ss/wörd', '*** ***'],
  ['redis://:made-up-pw@cache', 'made-up-pw', '***'],
  ['https://me@corp.test:made@up-pw@host/a@b', 'made@up-pw', '***'],
  ['https://app:made/up#pw@host', 'made/up#pw', '***'],
  ['https://app:100%-made-up@host', '100%-made-up', '***'],
  ['https://app:12345678@host', '12345678', '***'],
  ['-a x://a:first-pw-1@h,y://b:second-pw-2@h -b', 'first-pw-1 second-pw-2', '*** ***'],
  ['mysql://root:test@db', 'a test of mysql://root:test@db', 'a test of mysql://root:***@db'],
  ['https://host:8080/packages/@scope', '8080/packages/', '8080/packages/'],
  ['http://[::1]:8080/packages/@scope', ':1]:8080/packages/', ':1]:8080/packages/'],
  ['ssh://git@host:owner/repository', 'git@host:owner/repository', 'git@host:owner/repository'],
])('with %s in any variable, %s is logged as %s', (url, line, logged) => {
  expect(new Secrets({ ANYTHING: url }).mask(line)).toBe(logged);
});

test('a secret is masked as console.log and JSON show it inside an object', () => {
  const unit = fc.constantFrom(...'\'"`\\\t\b\v\0\x1b\x7f\x85é😀a', '${');
  const shows = [inspect, JSON.stringify, (value) => inspect({ body: JSON.stringify(value) })];
  const property = fc.property(fc.string({ unit }), fc.constantFrom('', '"', '"`'), (middle, around) => {
    const secret = `START${middle}END`;
    for (const show of shows) expect(knowing(secret).mask(show({ key: around + secret }))).not.toMatch(/START|END/);
  });
  fc.assert(property, SEEDED);
});

test('a key of many lines is masked where console.log breaks it up', () => {
  const key = `${'first\\line'.repeat(9)}\n${'second\tline'.repeat(9)}\n`;
  expect(knowing(key).mask(inspect({ key }))).toBe("{\n  key: '***\\n' +\n    '***\\n'\n}");
});

test('every occurrence of every secret goes, overlapping ones too, and nothing else', () => {
  const word = (minLength, maxLength) =>
    fc.string({ unit: fc.constantFrom(...'abc'), minLength, maxLength, size: 'max' });
  const property = fc.property(fc.array(word(3, 7), { maxLength: 60, size: 'max' }), word(0, 50), (known, text) => {
    const secrets = knowing();
    const left = [...text];
    for (const secret of known) {
      secrets.add(secret);
      for (let at = -1; (at = text.indexOf(secret, at + 1)) >= 0;) left.fill('*', at, at + secret.length);
      expect(secrets.mask(text).replace(/\*+/g, '*')).toBe(left.join('').replace(/\*+/g, '*'));
    }
  });
  fc.assert(property, { ...SEEDED, numRuns: 100 });
});

test.each([
  ['::add-mask::made%25up%0Asecond-line', 'made%up\nsecond-line', true],
  ['x ##[add-mask]made-up', 'made-up', true],
  ['##vso[task.setsecret]made%AZP25up%3B', 'made%up;', true],
  ['##vso[task.setvariable variable=a;isSecret=true]made-up', 'made-up', true],
  ['##vso[task.settaskvariable variable=a;issecret=true;]made-up', 'made-up', true],
  ['##vso[task.settaskvariable variable=a;issecret=false]made-up', 'made-up', false],
  ['##vso[task.setvariable variable=a]made-up', 'made-up', false],
])('%s declares %j: %s', (line, value, isSecret) => {
  const secrets = knowing();
  secrets.learnFrom(line);
  expect(secrets.mask(value)).toBe(isSecret ? '***' : value);
});

test('an observer hears each secret once, and can mask the same', () => {
  const variables = { A_TOKEN: 'early-value', DB: 'x://me:pw@host' };
  const secrets = new Secrets(variables);
  secrets.add(/key-\d/i);
  const heard = [];
  secrets.observe((secret) => heard.push(secret));
  variables.A_TOKEN = 'later-value';
  secrets.refresh('a line');
  secrets.learnFrom('::add-mask::a"b');
  secrets.add('early-value');
  expect(heard).toHaveLength(5);
  expect(knowing(...heard).mask('early-value later-value me:pw@ KEY-1 a\\"b')).toBe('*** *** me:***@ *** ***');
});
