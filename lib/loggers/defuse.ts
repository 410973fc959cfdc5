/** Breaks up anything that a CI service would take for a command, in text that was not printed as one. */
export function defuse(text: string): string {
  if (!text.includes('#') && !text.includes('::') && !text.includes('section_')) return text;
  return text
    .replace(/##(?=(?:vso|teamcity)?\[)/g, '## ')
    .replace(/^([^\S\r\n\u2028\u2029]*):(?=:[a-z-]+(?: .*)?::)/gim, '$1: ')
    .replace(/(section_(?:start|end)):(?=\d)/g, '$1 ');
}
