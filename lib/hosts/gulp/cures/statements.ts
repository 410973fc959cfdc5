// Cuts a gulpfile into its top-level statements. It is no parser: what it does not recognize counts as code that runs.

export interface Statement {
  /** Without comments, and with empty strings. */
  readonly code: string;
  readonly start: number;
  readonly end: number;
  /** Present if it only defines functions or lists tasks, so that the code in it does not run as the file loads. */
  readonly defines?: {
    /** The word by which other code calls it: `serve`, or `exports.serve`. */
    readonly word?: string;
    readonly name?: string;
    readonly isFunction: boolean;
  };
}

/** A template is matched so that its quotes and slashes are not, and is kept, since it may hold code. */
const NOT_CODE =
  /`(?:\\[^]|[^`\\])*`|\/\/.*|\/\*[^]*?\*\/|'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"|(?<=[(,=:] ?)\/(?:\\.|[^/\\\n])+\//g;
const FUNCTION = /^(?:async\s*)?(?:function\b|(?:\([^()]*\)|[\w$]+)\s*=>)/;
const DECLARED = /^(?:export\s+(?:default\s+)?)?(?:async\s+)?function\s*\*?\s*([\w$]+)/;
const ASSIGNED = /^(?:(?:export\s+)?(?:const|let|var)\s+([\w$]+)|(?:module\.)?(exports(?:\.[\w$]+)?))\s*=\s*/;
const REGISTERED = /^(?:gulp\.)?task\(\s*' *'\s*,\s*/;
const COMPOSING = /(?:\bgulp\.)?\b(?:series|parallel|task)\(/g;

/** Keeps every character's place. */
function blanked(source: string): string {
  return source.replace(NOT_CODE, (text) => {
    const spaces = text.replace(/./g, ' ');
    if (text.startsWith('`')) return text.replace(/[()[\]{}]/g, ' ');
    return /^['"]/.test(text) ? `'${spaces.slice(2)}'` : spaces;
  });
}

/** It names tasks, and calls nothing but `series`, `parallel` and `task`. */
const isList = (code: string): boolean => !/[(=`]/.test(code.replace(COMPOSING, ''));

/** Whether something follows the function with which `code` begins, such as the brackets that call it. */
function goesOn(code: string): boolean {
  let depth = 0;
  for (const { 0: mark, index } of code.matchAll(/[()[\]{},;]/g)) {
    depth += '([{'.includes(mark) ? 1 : ')]}'.includes(mark) ? -1 : 0;
    if (depth < 0 || (depth === 0 && ',;}'.includes(mark))) return /[^\s;)]/.test(code.slice(index + 1));
  }
  return false;
}

function definitionIn(code: string, source: string): Statement['defines'] {
  const declared = DECLARED.exec(code)?.[1];
  if (declared) return goesOn(code) ? undefined : { word: declared, name: declared, isFunction: true };
  const [head = '', variable, exported] = ASSIGNED.exec(code) ?? REGISTERED.exec(code) ?? [];
  const rest = code.slice(head.length);
  const isFunction = head !== '' && FUNCTION.test(rest) && !goesOn(rest);
  const isListing = isList(rest) && (head !== '' || /^(?:(?:gulp\.)?task\(|export\s)/.test(code));
  const word = variable ?? exported;
  const name = word ? word.replace(/^exports\.?/, '') : /['"](.*?)['"]/.exec(source.slice(0, head.length))?.[1];
  return isFunction || isListing ? { word, name, isFunction } : undefined;
}

/** Nothing if the brackets do not add up, as where a regular expression has been misread. */
export function statementsOf(source: string): Statement[] | undefined {
  const code = blanked(source);
  const starts: number[] = [];
  let depth = 0;
  for (const { 0: mark, index } of code.matchAll(/^[\w$]|[()[\]{}]/gm)) {
    if ('([{'.includes(mark)) depth++;
    else if (')]}'.includes(mark)) depth--;
    else if (depth === 0) starts.push(index);
    if (depth < 0) return undefined;
  }
  if (depth > 0) return undefined;
  return [...new Set([0, ...starts])].map((start, index, all) => {
    const end = all[index + 1] ?? code.length;
    const own = code.slice(start, end);
    return { code: own, start, end, defines: definitionIn(own, source.slice(start, end)) };
  });
}

/** The variables that some code names: no properties, but for those of `exports`. */
export function wordsIn(code: string): string[] {
  const withoutKeys = code.replace(/([{,]\s*)[\w$]+\s*:/g, '$1').replace(/\.\.\.|\bmodule\.(?=exports)/g, ' ');
  return withoutKeys.match(/(?<![.\w$])(?:exports\.)?[\w$]+/g) ?? [];
}
