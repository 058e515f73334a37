import type { Request } from './connection/request.js';
import type { TransactionStatus } from './connection/server-connection.js';
import type { StatementText } from './text/statement-splitter.js';

const LASTS_ONE_TRANSACTION = /^set\s+(local|transaction|constraints)\b/i;
const RESETS_ALL = /^(reset|discard)\s+all\b/i;
const SETTING_NAME = /^(?:re)?set\s+(?:session\s+(?!characteristics))?(session\s+characteristics.*|[^\s=]+)/is;

/** The `set` statements in force, kept so that a session that moves to another server behaves as before. */
export class SessionSettings {
  /** The last statement for each setting, oldest first. */
  #committed = new Map<string, string>();
  /** The same with the open transaction's changes, once it has made one. */
  #tentative: Map<string, string> | undefined;

  get statements(): string[] {
    return [...this.#committed.values()];
  }

  /** Takes note of a request. `tags` are those of the statements that succeeded, and the commit after them may fail. */
  record(
    statements: readonly StatementText[],
    { tags, hasServerFailed }: Pick<Request, 'tags' | 'hasServerFailed'>,
    status: TransactionStatus,
  ): void {
    for (const [index, tag] of tags.entries()) {
      if (tag === 'COMMIT' || tag === 'ROLLBACK') this.endTransaction(tag === 'COMMIT');
      else if (/^(SET|RESET|DISCARD ALL)$/.test(tag) && index < statements.length) this.#change(statements[index].text);
    }
    if (status === 'idle') this.endTransaction(tags.length === statements.length && !hasServerFailed);
  }

  endTransaction(isCommitted: boolean): void {
    if (isCommitted) this.#committed = this.#tentative ?? this.#committed;
    this.#tentative = undefined;
  }

  #change(statement: string): void {
    if (LASTS_ONE_TRANSACTION.test(statement)) return;
    this.#tentative ??= new Map(this.#committed);
    if (RESETS_ALL.test(statement)) {
      this.#tentative.clear();
      return;
    }
    const name = (SETTING_NAME.exec(statement)?.[1] ?? statement).toLowerCase();
    this.#tentative.delete(name);
    this.#tentative.set(name, statement);
  }
}
