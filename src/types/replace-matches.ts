import { poll } from './interrupts.js';

const MAX_SHORT_TEXT_LENGTH = 2 ** 14;
const MAX_LOOSE_PIECES = 4096;

/**
 * As `text.replace` with a global pattern, which on millions of matches would take seconds that nothing can
 * interrupt, and hold all the matches in memory at once.
 */
export function replaceMatches(
  text: string,
  pattern: RegExp,
  substitute: (match: string, ...groups: (string | undefined)[]) => string,
): string {
  if (text.length <= MAX_SHORT_TEXT_LENGTH) return text.replace(pattern, substitute);
  let joined = '';
  const pieces: string[] = [];
  let copied = 0;
  for (const match of text.matchAll(pattern)) {
    poll();
    if (pieces.push(text.slice(copied, match.index), substitute(match[0], ...match.slice(1))) >= MAX_LOOSE_PIECES)
      joined += pieces.splice(0).join('');
    copied = match.index + match[0].length;
  }
  return joined + pieces.join('') + text.slice(copied);
}
