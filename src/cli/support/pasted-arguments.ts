const OPENING_QUOTE = /^[“‘]/;
const CLOSING_QUOTES: Record<string, string> = { '“': '”', '‘': '’' };
const TYPESET_DASHES = /^[-–—−]*[–—−][-–—−]*(?=[A-Za-z])/;

/** Typesetting turns both `-` and `--` into one long dash, so the length of the name decides. */
function mendDashes(argument: string): string {
  const name = argument.replace(TYPESET_DASHES, '');
  if (name === argument) return argument;
  return /^[a-z][a-z-]+(=|$)/.test(name) ? `--${name}` : `-${name}`;
}

/**
 * The curly-quoted argument that starts at `words[first]`, if one does. The shell knows no such
 * quotes, so it has split the argument at its spaces and left a following option stuck to its end.
 */
function readQuoted(words: readonly string[], first: number): { mended: string[]; wordCount: number } | undefined {
  if (!OPENING_QUOTE.test(words[first])) return undefined;
  const closing = CLOSING_QUOTES[words[first][0]];
  for (let last = first; last < words.length; last++) {
    const text = words.slice(first, last + 1).join(' ');
    const end = text.lastIndexOf(closing);
    if (end < 0) continue;
    const [inside, stuck] = [text.slice(1, end), text.slice(end + 1)];
    const wordCount = last - first + 1;
    if (stuck === '') return { mended: [inside], wordCount };
    if (mendDashes(stuck).startsWith('-')) return { mended: [inside, mendDashes(stuck)], wordCount };
  }
  return undefined;
}

/** Command-line arguments as their author meant them before a word processor typeset the line. */
export function mendPastedArguments(words: readonly string[]): string[] {
  const mended: string[] = [];
  for (let index = 0; index < words.length; ) {
    const quoted = readQuoted(words, index);
    mended.push(...(quoted?.mended ?? [mendDashes(words[index])]));
    index += quoted?.wordCount ?? 1;
  }
  return mended;
}
