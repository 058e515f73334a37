const QUOTED_PATH = `'(?:[^']|'')*'|"(?:[^"]|"")*"|[‘’][^’']*[’']|“[^”"]*[”"]`;
/** A bare path runs up to the word `into`, so it may hold spaces. */
const BARE_PATH = `[^\\s;'"‘’“][^;\\r\\n]{0,4096}?`;

/** Sticky. Matches `load file PATH` before `into`, with `load` and its blanks in group 1 and the path in group 2. */
export const LOAD_FILE_HEAD = new RegExp(
  `(load\\s+)file\\s+(${QUOTED_PATH}|${BARE_PATH}(?=\\s))(?=\\s*into[\\s"])`,
  'iy',
);

export interface FileLoad {
  readonly path: string;
  /** The statement as `load stdin`, padded so that the server's error positions still fit the original. */
  readonly text: string;
}

function unquote(path: string): string {
  const quote = path[0];
  if (quote === "'" || quote === '"') return path.slice(1, -1).replaceAll(quote + quote, quote);
  return '‘’“'.includes(quote) ? path.slice(1, -1) : path;
}

/** Takes the path out of a `load file` statement. Any other statement gives undefined. */
export function parseFileLoad(statement: string): FileLoad | undefined {
  LOAD_FILE_HEAD.lastIndex = 0;
  const match = LOAD_FILE_HEAD.exec(statement);
  if (match === null) return undefined;
  const [head, verb, path] = match;
  return { path: unquote(path), text: `${verb}stdin`.padEnd([...head].length) + statement.slice(head.length) };
}
