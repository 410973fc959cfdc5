import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readMailSettings, readServer } from '../../lib/loggers/mail/settings';
import { onTestFinished } from '../support/cleanup';
import { mailServer } from '../support/mail';
import { cert, FAILED, good, key, mailTo, propertiesOf, send } from '../support/mail-builds';
import { SEEDED } from '../support/random';
import { listenBefore } from '../support/smtp';

const reply = (responseCode: number, text: string) => Object.assign(new Error(text), { responseCode });

/** A handler of smtp-server that defers its first call. */
function defersOnce(code: number, result?: object) {
  let calls = 0;
  return (...args) => args.at(-1)(calls++ === 0 ? reply(code, 'Try again later') : null, result);
}

const flood = (lines: number, text: string) => (build) => {
  const task = build.start('big');
  for (let i = 0; i < lines; i++) task.say(`${i} ${text}`);
  task.fail('the end');
};

describe.concurrent('a mail is sent again, and arrives once,', () => {
  const once = { stderr: '', warnings: [], mails: [{ recipients: ['green@example.com'] }] };

  test.each([
    ['the greeting', { onConnect: defersOnce(421) }],
    ['the login', { onAuth: defersOnce(454, { user: 'ant' }) }],
    ['the sender', { onMailFrom: defersOnce(451) }],
    ['the recipient', { onRcptTo: defersOnce(450) }],
  ])('after a 4xx reply to %s', async (_, serverOptions) => {
    expect(await send({ user: 'ant', password: 'sesame ' }, serverOptions, { trusted: true })).toMatchObject(once);
  });

  test.each([451, 421])('after %i for the whole message, under the same id', async (code) => {
    let deferred;
    const answer = (done, mails) => (deferred ? done() : ((deferred = mails.pop()), done(reply(code, 'Later'))));
    const result = await send({}, { answer });
    expect(result).toMatchObject(once);
    expect(result.mail.messageId).toBe(deferred.messageId);
  });

  test.each([
    ['the greeting', /^220 /],
    ['EHLO', /^EHLO/],
    ['STARTTLS', /^220 Ready/],
    ['the envelope', /^MAIL FROM/],
    ['the start of the message', /^354 /m],
  ])('after the connection was lost at %s', async (place, pattern) => {
    const server = await mailServer({ key, cert });
    let cuts = 0;
    const relay = await listenBefore(server, (text) => pattern.test(text) && cuts++ === 0);
    onTestFinished(relay.close);
    const settings = { 'starttls.enable': place === 'STARTTLS', 'tls.checkserveridentity': 'off' };
    expect({ ...(await mailTo(relay, good, settings)), mails: server.mails }).toMatchObject(once);
    expect(cuts).toBe(2);
  });
});

describe.concurrent('a mail is not sent again', () => {
  const MAY_HAVE = '. The mail may have arrived, so it is not sent again\n';

  test('if the connection is lost after the final dot', async () => {
    const server = await mailServer();
    const relay = await listenBefore(server, (text, side) => side === 'server' && server.mails.length > 0);
    onTestFinished(relay.close);
    const { stderr } = await mailTo(relay, good);
    expect(server.mails).toHaveLength(1);
    expect(stderr).toContain(`no answer to the whole message: Connection closed unexpectedly${MAY_HAVE}`);
  });

  test('if the answer to the whole message is late, which ssl would not cure', async () => {
    const { stderr, mails } = await send({ timeout: 8 }, { answer() {} });
    expect(mails).toHaveLength(1);
    expect(stderr).toContain(`no answer to the whole message: timed out after 8 s (MailLogger.timeout)${MAY_HAVE}`);
    expect(stderr).not.toContain('ssl');
  });

  test('after a 5xx reply', async () => {
    const { stderr, mails } = await send({}, { answer: (done) => done(reply(552, '5.3.4 Message too big')) });
    expect(mails).toHaveLength(1);
    expect(stderr).toMatch(/552 5.3.4 Message too big. Set a lower MailLogger.maxSize.\n$/);
  });

  test('once the time is used up', async () => {
    let attempts = 0;
    const onMailFrom = (_address, _session, done) => (attempts++, done(reply(451, 'Busy')));
    const { stderr, mails } = await send({ timeout: 10 }, { onMailFrom });
    expect([mails, attempts > 1, attempts <= 5]).toEqual([[], true, true]);
    expect(stderr).toMatch(/451 Busy; gave up after \d attempts within 10 s \(MailLogger.timeout\)\n$/);
  });
});

describe.concurrent('where the server takes only some recipients,', () => {
  const settings = { 'success.to': 'now@x.test gone@x.test', 'success.bcc': 'later@x.test' };

  test('the deferred ones alone get the same mail later', async () => {
    const later = defersOnce(452);
    const asked = [];
    const onRcptTo = ({ address }, _session, done) => {
      asked.push(address);
      return address.startsWith('later') ? later(done) : done(address.startsWith('gone') ? reply(550, 'Who?') : null);
    };
    const { stderr, mails } = await send(settings, { onRcptTo });
    expect(mails.map(({ recipients }) => recipients)).toEqual([['now@x.test'], ['later@x.test']]);
    expect([mails[1].messageId, mails[1].to.text]).toEqual([mails[0].messageId, 'now@x.test, gone@x.test']);
    expect(asked).toEqual(['now@x.test', 'gone@x.test', 'later@x.test', 'later@x.test']);
    expect(stderr).toMatch(/: rejected gone@x.test \(550 Who\?\); the other recipients got the mail\n$/);
  });

  test('a later failure names those who lack it', async () => {
    const later = defersOnce(452);
    const onRcptTo = ({ address }, _session, done) => (address.startsWith('later') ? later(done) : done());
    const answer = (done, { length }) => done(length > 1 ? reply(554, 'No') : null);
    const { stderr } = await send(settings, { onRcptTo, answer });
    expect(stderr).toMatch(/: for later@x.test: Message failed: 554 No; the other recipients got the mail\n$/);
  });
});

describe.concurrent('maxSize', () => {
  test("by default lets a long log and its report through Postfix's limit", async () => {
    const script = flood(12_000, 'a line of the log, é '.repeat(30));
    const { stderr, mail } = await send({ attachHtml: true }, { size: 10_240_000 }, { script });
    expect(stderr).not.toContain(FAILED);
    expect(mail.raw.length).toBeLessThanOrEqual(5 * 1024 * 1024);
    expect(mail.raw.length).toBeGreaterThan(4.9 * 1024 * 1024);
    for (const text of [mail.text, String(mail.attachments[0].content)])
      expect(text).toMatch(/cut here[^]*11999 a line/);
  });

  const cases = fc.record({
    maxSize: fc.integer({ min: 6000, max: 150_000 }),
    unit: fc.constantFrom('a', 'a=é', '<&>', '日本', '.'),
    length: fc.constantFrom(1, 20, 300),
    lines: fc.constantFrom(30, 3000),
    attachHtml: fc.boolean(),
    mimeType: fc.constantFrom('text/plain', 'text/html', 'text/plain; charset=ISO-8859-1'),
  });

  test.each(fc.sample(cases, { ...SEEDED, numRuns: 16 }))('bounds the mail on the wire: %j', async (each) => {
    const { unit, length, lines, ...settings } = each;
    const headers = { 'failure.subject': unit.repeat(length / 2), 'failure.cc': '"Bö, B" <b@bücher.test>, c@x.test' };
    const { mail } = await send({ ...settings, ...headers }, {}, { script: flood(lines, unit.repeat(length)) });
    expect(mail.raw.length).toBeLessThanOrEqual(settings.maxSize);
    expect(mail.text || mail.html).toContain('BUILD FAILED');
  });

  test('leaves out a report that cannot fit, and says so', async () => {
    const { mail, warnings } = await send({ attachHtml: true, maxSize: '2KB' });
    expect([mail.attachments, mail.text]).toEqual([[], expect.stringContaining('Grüße')]);
    expect(warnings).toEqual([expect.stringContaining('The HTML report is not attached, since it does not fit.')]);
  });

  test('gives the report all that a fixed body leaves', async () => {
    const settings = { attachHtml: true, maxSize: 200_000, 'failure.body': 'See the report.', 'success.notify': 'no' };
    const { mail } = await send(settings, {}, { script: flood(9000, 'a line of the log') });
    expect([mail.raw.length > 180_000, mail.raw.length <= 200_000]).toEqual([true, true]);
  });

  test('is 5 MB unless it is set', () => {
    const properties = propertiesOf({ from: 'a@x.test', 'success.to': 'b@x.test' });
    expect(readMailSettings(properties, 'success', () => {}).maxSize).toBe(5 * 1024 * 1024);
  });
});

describe.concurrent('the greeting', () => {
  test('has the name in MailLogger.helo', async () => {
    expect(await send({ helo: 'ci.example.com' })).toMatchObject({ warnings: [], mail: { helo: 'ci.example.com' } });
  });

  test('is named as the cure if the server objects to it', async () => {
    const onRcptTo = (_address, _session, done) => done(reply(504, '5.5.2 Helo command rejected: need a full name'));
    expect((await send({}, { onRcptTo })).stderr).toContain("Set MailLogger.helo to this machine's full host name.");
  });

  test.each(['my host', 'a\r\nRSET', '${host}'])('cannot be %j', (helo) => {
    expect(() => readServer(propertiesOf({ helo }))).toThrow(/^MailLogger.helo \(from here\) is [^]* a host name/);
  });
});

describe.concurrent('without TLS,', () => {
  const plain = { disabledCommands: ['STARTTLS'] };
  const warning = expect.stringMatching(
    /^MailLogger: The password went to 127\.0\.0\.1:\d+ without TLS.*starttls\.require/,
  );

  test('a password gets one warning, and the mail goes', async () => {
    const result = await send({ user: 'ant', password: 'sesame ' }, { ...plain, onMailFrom: defersOnce(451) });
    expect(result).toMatchObject({ stderr: '', warnings: [warning], mails: [{ user: 'ant', secure: false }] });
  });

  test('so does a wrong one, which is masked where the server quotes it in Base64', async () => {
    const onAuth = (_auth, _session, done) => done(new Error(`Not ${btoa('\0ant\0wrong-one')}`));
    const { stderr, warnings } = await send({ user: 'ant', password: 'wrong-one' }, { ...plain, onAuth });
    expect([warnings, stderr]).toEqual([[warning], expect.stringContaining('535 Not ***\n')]);
  });

  test.each([
    ['the server asks for none', { password: 'sesame ' }, { disabledCommands: ['STARTTLS', 'AUTH'] }],
    ['STARTTLS is required', { password: 'sesame ', 'starttls.require': 'on' }, plain],
    ['it is empty', { password: '' }, plain],
  ])('no password goes out, and there is no warning, if %s', async (_, settings, serverOptions) => {
    expect((await send({ user: 'ant', ...settings }, serverOptions)).warnings).toEqual([]);
  });
});

test.concurrent('a certificate for another name says what to set', async () => {
  const { stderr, mails } = await send({ mailhost: 'localhost', 'starttls.require': 'true' }, {}, { trusted: true });
  expect([mails, stderr]).toEqual([
    [],
    expect.stringContaining('Set MailLogger.mailhost to a name that the certificate has.'),
  ]);
});
