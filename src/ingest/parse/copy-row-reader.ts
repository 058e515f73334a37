import { byteParser } from '../../types/byte-input.js';
import { SqlState } from '../../types/sql-error.js';
import { type CopyScanner, createCopyScanner } from '../scan/copy-scanner.js';
import type { ScannedText } from '../scan/row-scanner.js';
import type { PlainFields } from './plain-rows.js';
import type { RowFault } from './record-assembler.js';
import { RowReader, type RowTarget } from './row-reader.js';
import type { CopySyntax } from './syntax.js';

/** Reads rows as PostgreSQL's `COPY` does: a field for each column, in PostgreSQL's own spellings. */
export class CopyRowReader extends RowReader<CopyScanner> {
  private readonly columns: readonly number[];
  private readonly isForced: boolean;

  constructor(text: ScannedText, { dialect, columns }: CopySyntax, target: RowTarget) {
    const { table, settings } = target;
    super(createCopyScanner(text, dialect), target, false, (column) =>
      byteParser(table.columns[column].type, settings),
    );
    this.columns = columns;
    this.isForced = dialect.kind === 'csv' && dialect.forceNull.length + dialect.forceNotNull.length > 0;
    for (const [field, column] of columns.entries()) this.assembler.sources[column] = field;
  }

  protected plainFields(): PlainFields | undefined {
    return this.isForced ? undefined : { columns: this.columns };
  }

  protected arrangeFields(): RowFault | undefined {
    const { count } = this.scanner;
    if (count === this.columns.length) return undefined;
    if (count > this.columns.length) return this.misshapen('extra data after last expected column');
    // PostgreSQL reads the fields that are there before it misses the next.
    const earlier = this.assembler.diagnose();
    if (earlier !== undefined && earlier.error.code !== SqlState.notNullViolation) return earlier;
    return this.misshapen(`missing data for column "${this.target.table.columns[this.columns[count]].name}"`);
  }
}
