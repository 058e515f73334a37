import { describeError } from '../cli/support/command.js';
import { printable } from '../cli/support/printable.js';
import { JaguarError } from '../client/jaguar-error.js';

const CONTEXT_CHARACTERS = 60;
const LINE_BREAK = /\r\n?|\n/;

interface Place {
  /** Zero for the statement's first line. */
  readonly lineIndex: number;
  readonly before: string;
  readonly after: string;
}

/** `position` counts characters from one, as the server does. */
function placeOf(sql: string, position: number): Place {
  let offset = 0;
  for (let count = 1; count < position && offset < sql.length; count++) {
    offset += (sql.codePointAt(offset) ?? 0) > 0xffff ? 2 : 1;
  }
  const lines = sql.slice(0, offset).split(LINE_BREAK);
  return {
    lineIndex: lines.length - 1,
    before: lines[lines.length - 1],
    after: sql.slice(offset).split(LINE_BREAK, 1)[0],
  };
}

/** The line at fault, with a caret under the place. */
function excerptOf({ before, after }: Place, widthOf: (text: string) => number): string[] {
  const shown = (text: string): string => printable(text.replaceAll('\t', ' '));
  const left = shown(before.length > CONTEXT_CHARACTERS ? `...${before.slice(-CONTEXT_CHARACTERS)}` : before);
  const right = shown(after.length > CONTEXT_CHARACTERS ? `${after.slice(0, CONTEXT_CHARACTERS)}...` : after);
  return [`  ${left}${right}`, `  ${' '.repeat(widthOf(left))}^`];
}

/** What to tell the user about a failed statement. `line` is where it starts, if it came from a script. */
export async function describeFailure(error: unknown, sql: string, line: number | undefined): Promise<string> {
  const origin = (lineIndex = 0): string => (line === undefined ? '' : `jag: line ${line + lineIndex}: `);
  if (!(error instanceof JaguarError)) return `${origin()}ERROR: ${describeError(error)}`;
  const { code, message, position, detail, hint, where } = error;
  const place = position === undefined ? undefined : placeOf(sql, position);
  const report = [`${origin(place?.lineIndex)}ERROR ${code}: ${message}`];
  // The errors of a script often end up in a log.
  if (place !== undefined && !/\bpassword\b/i.test(sql)) {
    report.push(...excerptOf(place, (await import('string-width')).default));
  }
  for (const [label, text] of Object.entries({ DETAIL: detail, CONTEXT: where, HINT: hint })) {
    if (text !== undefined) report.push(`${label}: ${text}`);
  }
  return report.join('\n');
}
