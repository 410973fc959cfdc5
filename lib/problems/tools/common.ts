import { position, type PrintedForm, severityOf } from '../forms';

// The file needs an extension, or every time of day would be looked up on the disk.
const PLACE = /^\s*(?:\w{0,30}(Error|Warning): )?(\S.*?\.[A-Za-z]\w{0,15}):(\d{1,9}):(\d{1,9}): +(\S.*)/;
const SEVERITY = /^(?:fatal )?(error|warning|note|info)(?::| -) +(?=\S)/i;
// `[Error/no-undef]` from ESLint's unix form, `[-Wunused]` from a C compiler.
const TAG = / \[(?:(Error|Warning)(?:\/|(?=\])))?([\w@/.=-]{0,100})\]$/;

/** `file:line:column: message`, as most compilers and linters can print it. */
export const printedCommonly: PrintedForm = (text) => {
  const [, kind, file, line, column, rest = ''] = PLACE.exec(text.trimEnd()) ?? [];
  const [prefix = '', word] = SEVERITY.exec(rest) ?? [];
  if (!file || /^(?:note|info)$/i.test(word ?? '')) return undefined;
  const [suffix = '', tagged, tag] = TAG.exec(rest) ?? [];
  const isSeverity = /^(?:error|warning)$/.test(tag ?? '');
  const severity = word ?? tagged ?? (isSeverity ? tag : kind);
  return {
    file,
    line: position(line),
    column: position(column),
    severity: severity === undefined ? undefined : severityOf(severity),
    text: rest.slice(prefix.length, rest.length - suffix.length) || rest,
    rule: isSeverity ? undefined : tag || undefined,
  };
};
