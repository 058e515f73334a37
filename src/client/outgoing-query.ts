import { type CopyMessages, type LoadFile, messagesOf, openLoadFile } from './connection/copy-source.js';
import type { RequestPlan } from './connection/request.js';
import { ClientState, JaguarError } from './jaguar-error.js';
import type { QueryOptions } from './options.js';
import { parseFileLoad } from './text/load-statement.js';
import { kindOf, type StatementKind } from './text/statement-kind.js';
import { type StatementText, splitStatements } from './text/statement-splitter.js';
import { formatParameter, type Parameter } from './values.js';

/**
 * A caller's SQL made ready to send: each `load file` has become `load stdin`, and its file is open.
 * These are the only files that the client reads, whatever the server asks for.
 */
export class OutgoingQuery implements RequestPlan {
  text = '';
  readonly parameters: readonly (string | null)[];
  readonly statements: readonly StatementText[];
  /** By the index of their statements. */
  readonly #files = new Map<number, LoadFile>();
  #input: QueryOptions['input'];

  private constructor(
    sql: string,
    parameters: readonly Parameter[],
    private readonly options: QueryOptions,
  ) {
    // The protocol ends a statement at a zero byte, and the part before it might be valid SQL.
    if (sql.includes('\0')) throw new JaguarError(ClientState.invalidParameter, 'the statement holds a zero byte');
    this.parameters = parameters.map(formatParameter);
    this.statements = splitStatements(sql);
    this.#input = options.input;
  }

  static async open(sql: string, parameters: readonly Parameter[], options: QueryOptions): Promise<OutgoingQuery> {
    const query = new OutgoingQuery(sql, parameters, options);
    let copied = 0;
    try {
      for (const [index, { text, offset }] of query.statements.entries()) {
        const load = parseFileLoad(text);
        if (load === undefined) continue;
        query.#files.set(index, await openLoadFile(load.path));
        query.text += sql.slice(copied, offset) + load.text;
        copied = offset + text.length;
      }
    } catch (error) {
      query.close();
      throw error;
    }
    query.text += sql.slice(copied);
    return query;
  }

  kinds(): StatementKind[] {
    return this.statements.map(({ text }) => kindOf(text));
  }

  isRead(): boolean {
    return this.kinds().every((kind) => kind === 'read');
  }

  copySource(statementIndex: number): CopyMessages {
    const file = this.#files.get(statementIndex);
    if (file !== undefined) return file.messages(this.options.onProgress);
    const input = this.#input;
    this.#input = undefined;
    if (input !== undefined) return messagesOf(input);
    throw new JaguarError(ClientState.invalidParameter, 'the statement reads from stdin, and no data was given', {
      hint: 'Pass the data as the option "input", or use "load file".',
    });
  }

  close(): void {
    for (const file of this.#files.values()) file.close();
  }
}
