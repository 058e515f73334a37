import type { ByteWriter } from '../../types/byte-writer.js';
import type { DataType } from '../../types/data-type.js';
import { notSupported } from '../../types/sql-error.js';
import type { Vector } from '../../types/vector.js';
import type { CopyOption } from './copy-options.js';

/** Writes the output of `COPY … TO` as whole CopyData messages, one for each row as the protocol requires. */
export interface CopyEncoder {
  readonly format: 'text' | 'binary';
  begin(out: ByteWriter): void;
  /** Writes the rows `from` to `to - 1`. */
  rows(out: ByteWriter, columns: readonly Vector[], from: number, to: number): void;
  end(out: ByteWriter): void;
}

/** Throws if the options are wrong. */
export function createCopyEncoder(
  _columns: readonly { readonly name: string; readonly type: DataType }[],
  _options: readonly CopyOption[],
  _timeZone: string,
): CopyEncoder {
  throw notSupported('COPY TO');
}
