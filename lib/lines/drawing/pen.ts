/** For each code that ends an attribute, the attributes that it ends. */
const ENDS: Record<number, number[]> = {
  22: [1, 2],
  23: [3],
  24: [4],
  25: [5, 6],
  27: [7],
  28: [8],
  29: [9],
  39: [38],
  49: [48],
  55: [53],
};

function attributeOf(code: number): number {
  if ((code >= 30 && code <= 37) || (code >= 90 && code <= 97)) return 38;
  return (code >= 40 && code <= 47) || (code >= 100 && code <= 107) ? 48 : code;
}

/** The colours and attributes that are in force. */
export class Pen {
  /** The parameters of the one code that would set them all. */
  style = '';
  private readonly attributes = new Map<number, string>();

  apply(parameters: string): void {
    const words = parameters.split(';');
    for (let index = 0; index < words.length; index++) {
      const code = parseInt(words[index] ?? '') || 0;
      const length = /^[345]8$/.test(words[index] ?? '') ? (words[index + 1] === '5' ? 3 : 5) : 1;
      if (code === 0) this.attributes.clear();
      else if (ENDS[code]) for (const ended of ENDS[code]) this.attributes.delete(ended);
      else if (code <= 107) this.attributes.set(attributeOf(code), words.slice(index, index + length).join(';'));
      index += length - 1;
    }
    this.style = [...this.attributes.values()].join(';');
  }
}

export function styleCode(style: string): string {
  return style === '' ? '\x1b[0m' : `\x1b[0;${style}m`;
}
