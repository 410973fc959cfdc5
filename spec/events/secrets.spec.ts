import { expect, test } from 'vitest';
import { Secrets } from '../../lib/events/secrets';
import { mailServer } from '../support/mail';
import { project } from '../support/project';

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
