import { expect, onTestFinished, test } from 'vitest';
import { project } from '../support/project';
import { listenForLocalNames } from '../support/smtp';

const addresses = (header) => header?.value.map(({ name, address }) => `${name} ${address}`.trim());

test.each([
  [['success.to=a@x.test c@x.test, d@x.test root', 'from=jenkins', 'replyto=help e@x.test']],
  [['success.to=root', 'from=Build Server <jenkins>', 'mimeType=text/html; charset=ISO-8859-1']],
])('with %j the mail is addressed and typed as that of Ant', async (settings) => {
  const server = await listenForLocalNames();
  onTestFinished(server.close);
  const app = project(`exports.t = async () => {};`, {
    files: { 'build.xml': '<project><target name="t"/></project>' },
  });
  const args = [
    ...['-logger', 'org.apache.tools.ant.listener.MailLogger', 't'],
    ...Object.entries(server.properties).map(([key, value]) => `-D${key}=${value}`),
    ...['mimeType=text/plain; charset=UTF-8', ...settings].map((each) => `-DMailLogger.${each}`),
  ];
  await app.startCommand('ant', args).done;
  await app.gulpAnt(args);
  const [ant, ours] = server.mails.map(({ sender, recipients, from, to, replyTo, headers }) => ({
    envelope: [sender, recipients],
    headers: [from, to, replyTo].map(addresses),
    type: headers.get('content-type'),
  }));
  expect(server.mails).toHaveLength(2);
  expect(ours).toEqual(ant);
});
