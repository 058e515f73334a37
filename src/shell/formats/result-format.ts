import type { BufferedOutput } from '../../client/buffered-output.js';
import type { Column } from '../../client/values.js';

export const FORMAT_NAMES = ['table', 'csv', 'json'] as const;
export type FormatName = (typeof FORMAT_NAMES)[number];

/** Prints one result as its rows arrive. A promise means that the output is full. */
export interface RowWriter {
  row(texts: readonly (string | null)[]): Promise<void> | undefined;
  /** Not called when the statement fails, so that part of a result never looks like the whole. */
  end(): Promise<void> | undefined;
  /** Resolves when no printing is under way. */
  settled?(): Promise<void>;
}

export type CreateWriter = (columns: readonly Column[], output: BufferedOutput) => RowWriter;

const LOADERS = {
  table: () => import('./table.js'),
  csv: () => import('./csv.js'),
  json: () => import('./json.js'),
  lines: () => import('./lines.js'),
};
const loaded = new Map<string, CreateWriter>();

export async function loadFormat(name: keyof typeof LOADERS): Promise<CreateWriter> {
  const createWriter = loaded.get(name) ?? (await LOADERS[name]()).createWriter;
  loaded.set(name, createWriter);
  return createWriter;
}
