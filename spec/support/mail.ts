import { onTestFinished } from './cleanup';
import { defines, listen } from './smtp';

/** An SMTP server for one test, and the flags that send to it. */
export async function mailServer(options = {}) {
  const server = await listen(options);
  onTestFinished(() => server.close());
  return { ...server, flags: (more = {}) => defines({ ...server.properties, ...more }) };
}
