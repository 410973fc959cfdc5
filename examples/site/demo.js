// Runs the build beside this file, with its mail going to an SMTP server of our own, and shows what arrived.
// `npm run demo -- release` shows a failing build.
const { spawn } = require('node:child_process');
const { dirname, join } = require('node:path');
const { simpleParser } = require('mailparser');
const { SMTPServer } = require('smtp-server');

const mails = [];
const server = new SMTPServer({
  authOptional: true,
  disabledCommands: ['STARTTLS'],
  disableReverseLookup: true,
  onData: (stream, _session, done) => simpleParser(stream).then((mail) => done(null, void mails.push(mail)), done),
});

server.listen(0, '127.0.0.1', () => {
  const properties = {
    mailhost: '127.0.0.1',
    port: server.server.address().port,
    from: 'build@example.com',
    'success.to': 'team@example.com',
    'failure.to': 'team@example.com',
  };
  const defines = Object.entries(properties).flatMap(([key, value]) => ['-D', `MailLogger.${key}=${value}`]);
  const args = [process.argv[2] ?? 'build', '--logger', 'mail', '--listener', 'xml', ...defines];
  console.log(`$ gulp ${args.join(' ')}\n`);

  const gulp = join(dirname(require.resolve('gulp')), 'bin/gulp.js');
  spawn(process.execPath, [gulp, ...args], { cwd: __dirname, stdio: 'inherit' }).on('close', (status) => {
    for (const { from, to, subject, text } of mails) {
      const mail = `From: ${from.text}\nTo: ${to.text}\nSubject: ${subject}\n${text.trimEnd()}`;
      console.log(`\nThis mail arrived:\n\n${mail.replace(/^/gm, '  | ')}`);
    }
    console.log(`\nThe XML log is ${join(__dirname, 'log.xml')}`);
    process.exitCode = mails.length === 1 ? status : 1;
    server.close();
  });
});
