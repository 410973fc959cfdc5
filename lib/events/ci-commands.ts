// GitHub's `::name::` counts at the start of a line. The names are listed, as C++ and Ruby print lines like `::std::`.
const GITHUB =
  /^\s*::(?:add-mask|add-matcher|add-path|debug|echo|endgroup|error|group|notice|remove-matcher|save-state|set-env|set-output|stop-commands|warning)(?: .*?)?::/i;
// The line that ends `::stop-commands::` is a token of the script's own choice.
const GITHUB_RESUME = /^\s*::[^\s:]+::\s*$/;
const ANYWHERE = /##(?:vso\[|teamcity\[|\[[a-z-]+[ \]])/;
const GITLAB = /section_(?:start|end):\d+:/;
// What all of them have, and few other lines do.
const HINT = /::|##|section_/;

/** Whether a line is a marker of GitLab's, in which a carriage return is syntax and not a progress bar. */
export function isGitLabMarker(line: string): boolean {
  return GITLAB.test(line);
}

/** Whether a line is meant for a CI service, and must reach the console exactly as it was printed. */
export function isCiCommand(line: string): boolean {
  return HINT.test(line) && [GITHUB, GITHUB_RESUME, ANYWHERE, GITLAB].some((form) => form.test(line));
}

const GITHUB_MASK = /^\s*::add-mask::(.*)/is;
// The closing bracket is optional, so that a line of unclosed commands is read once, and not once for each.
const BRACKETED = /##(?:\[add-mask|vso\[task\.(setsecret|set(?:task)?variable))([^\]]*)(\]?)/gi;

/** The secret that a line asks a CI service to hide. */
export function declaredSecret(line: string): string | undefined {
  const masked = GITHUB_MASK.exec(line)?.[1];
  if (masked !== undefined) return masked;
  for (const { 0: command, 1: name = '', 2: properties = '', 3: closing, index } of line.matchAll(BRACKETED)) {
    const isSecret = !/variable/i.test(name) || /issecret=\s*true/i.test(properties);
    if (closing && isSecret) return line.slice(index + command.length);
  }
  return undefined;
}
