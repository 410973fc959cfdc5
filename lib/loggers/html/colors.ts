/** A stretch of text, with its CSS classes, or with the CSS colour of a code outside the sixteen. */
export type ColorRun = [text: string, classes: string, color: string];

/** Reads a line's colour codes. The report embeds this function's source, so it must use nothing from outside itself. */
export function colorRuns(line: string): ColorRun[] {
  const runs: ColorRun[] = [];
  let style: Record<string, string> = {};
  const effects: Record<number, string> = { 1: 'bold', 2: 'dim', 3: 'italic', 4: 'underline' };
  const ends: Record<number, string[]> = {
    22: ['bold', 'dim'],
    23: ['italic'],
    24: ['underline'],
    39: ['f'],
    49: ['b'],
  };
  const palette = (index: number): number[] => {
    const cube = index - 16;
    if (index > 231) return [0, 0, 0].map(() => 8 + (index - 232) * 10);
    return [Math.floor(cube / 36), Math.floor(cube / 6) % 6, cube % 6].map((step) => (step === 0 ? 0 : 55 + step * 40));
  };
  for (const [index, part] of line.split(/\x1b\[([\d;]*)m/).entries()) {
    if (index % 2 === 0) {
      const classes = Object.values(style).filter((value) => !value.startsWith('rgb'));
      if (part !== '') runs.push([part, classes.join(' '), style.f?.startsWith('rgb') ? style.f : '']);
      continue;
    }
    const codes = part.split(';').map(Number);
    for (let code; (code = codes.shift()) !== undefined;) {
      const layer = code < 40 || (code >= 90 && code < 100) ? 'f' : 'b';
      const effect = effects[code];
      if (code === 0) style = {};
      else if (effect) style[effect] = effect;
      else if (code in ends) ends[code]?.forEach((key) => delete style[key]);
      else if (code === 38 || code === 48) {
        const values = codes.splice(0, codes.shift() === 5 ? 1 : 3);
        const [first = 0] = values;
        if (values.length === 1 && first < 16) style[layer] = `${layer}${first === 8 && layer === 'f' ? 8 : first % 8}`;
        else if (layer === 'f') style.f = `rgb(${(values.length === 1 ? palette(first) : values).join()})`;
      } else if (/^(?:[349]|10)[0-7]$/.test(String(code))) {
        style[layer] = `${layer}${code === 90 ? 8 : code % 10}`;
      }
    }
  }
  return runs;
}
