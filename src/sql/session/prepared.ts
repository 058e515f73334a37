import { type DataType, isSameType } from '../../types/data-type.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import type { Parsed } from './parsed-statement.js';
import type { PreparedStatement } from './session.js';
import type { ResultColumn } from './session-client.js';

const MAX_STATEMENTS = 10_000;
const MAX_TOTAL_TEXT_LENGTH = 4 * 2 ** 20;

/** One session's hold on a statement, with the parameters and columns that its client has been promised. */
export class Prepared implements PreparedStatement {
  constructor(
    /** All that was sent, which for a simple query may be several statements. */
    readonly text: string,
    /** Undefined for a text with no statement. */
    public parsed: Parsed | undefined,
    readonly parameterTypes: readonly DataType[],
    public columns: readonly ResultColumn[] | undefined,
    /** A simple query has promised nothing, because its columns are described along with its rows. */
    private readonly isSimple: boolean,
  ) {}

  /** Fails unless these, the columns that the statement is about to give, are the promised ones. */
  confirmColumns(columns: readonly ResultColumn[] | undefined): void {
    if (this.isSimple) this.columns = columns;
    if (columns === this.columns || (columns && this.columns && haveSameColumns(columns, this.columns))) return;
    // pgjdbc looks for this routine, and then prepares the statement again.
    throw new SqlError(SqlState.featureNotSupported, 'cached plan must not change result type', {
      routine: 'RevalidateCachedQuery',
    });
  }
}

function haveSameColumns(a: readonly ResultColumn[], b: readonly ResultColumn[]): boolean {
  return a.length === b.length && a.every(({ name, type }, i) => name === b[i].name && isSameType(type, b[i].type));
}

/** A session's prepared statements. `prepare` in SQL and Parse in the protocol share the names. */
export class PreparedStatements {
  private unnamed: Prepared | undefined;
  private readonly named = new Map<string, Prepared>();
  private textLength = 0;

  get(name: string): Prepared {
    const prepared = name === '' ? this.unnamed : this.named.get(name);
    if (prepared !== undefined) return prepared;
    const what = name === '' ? 'unnamed prepared statement' : `prepared statement "${name}"`;
    throw new SqlError(SqlState.invalidSqlStatementName, `${what} does not exist`);
  }

  add(name: string, prepared: Prepared): void {
    if (name === '') {
      this.unnamed = prepared;
      return;
    }
    if (this.named.has(name)) {
      throw new SqlError(SqlState.duplicatePreparedStatement, `prepared statement "${name}" already exists`);
    }
    const textLength = this.textLength + name.length + prepared.text.length;
    if (this.named.size >= MAX_STATEMENTS || textLength > MAX_TOTAL_TEXT_LENGTH) {
      const message = `a session can hold at most ${MAX_STATEMENTS} prepared statements, of ${MAX_TOTAL_TEXT_LENGTH} characters in all`;
      throw new SqlError(SqlState.programLimitExceeded, message, { hint: 'Close some, or run "deallocate all".' });
    }
    this.named.set(name, prepared);
    this.textLength = textLength;
  }

  remove(name: string): void {
    if (name === '') this.unnamed = undefined;
    const prepared = this.named.get(name);
    if (prepared === undefined) return;
    this.named.delete(name);
    this.textLength -= name.length + prepared.text.length;
  }

  removeNamed(): void {
    this.named.clear();
    this.textLength = 0;
  }
}
