import { readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { printable } from '../../cli/support/printable.js';
import type { Client } from '../../client/client.js';
import { quoteIdentifier } from '../../client/quote.js';

const STATEMENT_WORDS =
  wordsOf(`alter begin checkpoint commit copy create delete desc drop exit explain help insert kill
  load quit rollback select set show truncate update upsert use`);
const OTHER_WORDS =
  wordsOf(`add analyze and asc avg between bigint boolean by bytea case cast char coalesce column conflict
  count cross database databases date default desc distinct double duplicate else encoding end error exists false file
  float format from group having index indexes indexjoin inner int into is join key left like limit max min not null
  numeric offset on or order password precision primary processlist real replace returning select separator set skip
  smallint starjoin stdin stdout strict sum table tables text then timestamp timestamptz true union unique user users
  value values varchar when where`);

const WORD_AT_END = /(?:([\p{L}\p{N}_]+)\.)?("[^"]*|[\p{L}\p{N}_]*)$/u;
const PATH_AT_END = /^load\s+file\s+['"]?([^\s'"]*)$/i;
const BEFORE_TABLE = /\b(from|into|update|table|truncate|copy|join)\s+$|^desc(ribe)?\s+$|join\s*\([^)]*$/i;
const BEFORE_DATABASE = /(^use|\bdatabase)\s+$/i;
const COLUMNS_QUERY = "select table_name, column_name from information_schema.columns where table_schema = 'public'";

export interface Names {
  readonly databases: readonly string[];
  readonly columnsByTable: ReadonlyMap<string, readonly string[]>;
}

/** The candidates, and the text that they would replace. */
type Completion = [string[], string];

function wordsOf(text: string): string[] {
  return text.split(/\s+/);
}

function spelled(name: string): string {
  return /^[\p{Ll}\p{Lo}_][\p{Ll}\p{Lo}\p{N}_]*$/u.test(name) ? name : quoteIdentifier(name);
}

function completePath(typed: string): Completion {
  const directory = typed.slice(0, typed.lastIndexOf('/') + 1);
  const start = typed.slice(directory.length);
  try {
    const entries = readdirSync(directory.replace(/^~(?=\/)/, homedir()) || '.', { withFileTypes: true });
    const names = entries.map((entry) => entry.name + (entry.isDirectory() ? '/' : ''));
    return [names.filter((name) => name.startsWith(start) && printable(name) === name), start];
  } catch {
    return [[], start];
  }
}

function candidatesAfter(before: string, table: string | undefined, { databases, columnsByTable }: Names): string[] {
  const tables = [...columnsByTable.keys()];
  if (table !== undefined) return (columnsByTable.get(table.toLowerCase()) ?? []).map(spelled);
  if (/^(help\s+)?$/i.test(before)) return [...STATEMENT_WORDS, ...(before === '' ? [] : ['join'])];
  if (BEFORE_DATABASE.test(before)) return databases.map(spelled);
  if (BEFORE_TABLE.test(before)) return tables.map(spelled);
  const words = new Set(before.toLowerCase().split(/[^\p{L}\p{N}_]+/u));
  const named = tables.filter((name) => words.has(name.toLowerCase()));
  const columns = (named.length > 0 ? named : tables).flatMap((name) => columnsByTable.get(name) ?? []);
  return [...[...columns, ...tables].map(spelled), ...OTHER_WORDS];
}

/** Completes the last word of `statement`, which runs from its first word to the cursor. */
export function complete(statement: string, names: Names): Completion {
  const path = PATH_AT_END.exec(statement);
  if (path !== null) return completePath(path[1]);
  const [qualified = '', table, typed = ''] = WORD_AT_END.exec(statement) ?? [];
  const before = statement.slice(0, statement.length - qualified.length);
  const isUpperCase = /\p{Lu}/u.test(typed) && typed === typed.toUpperCase();
  const matches = candidatesAfter(before, table, names)
    .filter((word) => word.startsWith(typed.startsWith('"') ? typed : typed.toLowerCase()) && printable(word) === word)
    .map((word) => typed + (isUpperCase && !word.startsWith('"') ? word.toUpperCase() : word).slice(typed.length));
  return [[...new Set(matches)].sort(), typed];
}

/** The names to complete, asked of the server at most once between two statements. */
export class NameCache {
  #names: Names = { databases: [], columnsByTable: new Map() };
  #isStale = true;

  constructor(private readonly client: Client) {}

  invalidate(): void {
    this.#isStale = true;
  }

  async get(): Promise<Names> {
    // Inside a transaction, a query of ours would fix its snapshot, and a failed one would end it.
    if (!this.#isStale || this.client.transactionStatus !== 'idle') return this.#names;
    this.#isStale = false;
    try {
      const databases = await this.client.query('show databases');
      const columns = await this.client.query<{ table_name: string; column_name: string }>(COLUMNS_QUERY);
      const columnsByTable = new Map<string, string[]>();
      for (const { table_name: table, column_name: column } of columns.rows) {
        columnsByTable.set(table, [...(columnsByTable.get(table) ?? []), column]);
      }
      this.#names = { databases: databases.rows.map((row) => String(Object.values(row)[0])), columnsByTable };
    } catch {
      // The user's next statement reports a lost server.
    }
    return this.#names;
  }
}
