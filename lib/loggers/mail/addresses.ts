// nodemailer's own parser takes `root`, and the second address of `a@x.test b@x.test`, for a name, and so drops both.

export interface Mailbox {
  readonly name: string;
  readonly address: string;
}

export interface AddressList {
  readonly mailboxes: Mailbox[];
  /** As written. */
  readonly unusable: string[];
}

// Every closing mark is optional, so that a match never fails and is never tried again further on.
const TOKENS = /[,;]|<[^>]*>?|\([^)]*\)?|(?:"(?:[^"\\]|\\.)*"?|[^\s,;"<(])+/gs;
// Without a domain it is a user of the mail server.
const ADDRESS = /^(?:[^\s\p{Cc}"(),:;<>@[\\\]]+|"[^\p{Cc}"<>]+")(?:@(?:[\p{L}\p{M}\p{N}_.-]+|\[[\w:.]+\]))?$/u;
const GROUP_LABEL = /^(?:"[^"]*"|[^"@:<(]*):/;

const unquote = (word: string): string => /^"((?:[^"\\]|\\.)*)"$/.exec(word)?.[1]?.replace(/\\(.)/g, '$1') ?? word;
const inside = (token: string): string => token.slice(1).replace(/[>)]$/, '').trim();

/** Reads addresses that commas, semicolons or spaces separate. Each may have a name: `Bo <b@x.test>`, `b@x.test (Bo)`. */
export function parseAddresses(text: string): AddressList {
  const mailboxes: Mailbox[] = [];
  const unusable: string[] = [];
  // These are a name if an address in angle brackets follows, and else addresses themselves.
  let words: string[] = [];
  let comment = '';
  let entryStart = 0;

  function add(address: string, name: string, written = address): void {
    // What is left of a property that nothing defines would pass for a local name.
    if (ADDRESS.test(address) && !address.includes('${')) mailboxes.push({ name: name || comment, address });
    else unusable.push(written);
    comment = '';
  }

  function addWords(): void {
    for (const word of words) add(unquote(word), '', word);
    words = [];
  }

  for (const { 0: token, index } of text.matchAll(TOKENS)) {
    if (token.startsWith('#') && !token.includes('@')) {
      // A .properties file has no comments after a value, but the words of one must not become recipients.
      addWords();
      unusable.push(text.slice(index));
      break;
    } else if (token === ',' || token === ';') {
      addWords();
      [comment, entryStart] = ['', mailboxes.length];
    } else if (token.startsWith('<')) {
      add(inside(token), words.map(unquote).join(' '), [...words, token].join(' '));
      words = [];
    } else if (token.startsWith('(')) {
      const last = words.length === 0 && mailboxes.length > entryStart ? mailboxes.pop() : undefined;
      if (last) mailboxes.push({ ...last, name: last.name || inside(token) });
      else comment = inside(token);
    } else {
      const word = token.replace(GROUP_LABEL, '');
      if (word !== token) words = [];
      if (word !== '') words.push(word);
      if (word.includes('@') && !word.endsWith('"')) addWords();
    }
  }
  addWords();
  return { mailboxes, unusable };
}

/** A mail has one sender, so in `Build Server build@x.test` the words are its name. */
export function parseSender(text: string): AddressList {
  const { mailboxes, unusable } = parseAddresses(text);
  const full = mailboxes.filter(({ name, address }) => name !== '' || address.includes('@'));
  if (full.length === 0) return mailboxes.length > 1 ? { mailboxes: [], unusable: [text] } : { mailboxes, unusable };
  const known = new Set(full);
  const words = mailboxes.filter((each) => !known.has(each)).map(({ address }) => address);
  const named = ({ name, address }: Mailbox): Mailbox => ({ name: [...words, name].join(' ').trim(), address });
  return { mailboxes: full.map((each, index) => (index === 0 ? named(each) : each)), unusable };
}
