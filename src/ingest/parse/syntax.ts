import type { CopyDialect } from '../scan/copy-scanner.js';
import type { Dialect } from '../scan/load-scanner.js';
import type { Conventions } from '../spellings/clues.js';

/** How a chunk's text becomes rows. Plain data. */
export type Syntax = CopySyntax | LoadSyntax;

export interface CopySyntax {
  readonly kind: 'copy';
  readonly dialect: CopyDialect;
  /** The column of each field. */
  readonly columns: readonly number[];
}

export interface LoadSyntax {
  readonly kind: 'load';
  readonly dialect: Dialect;
  /** The column of each field, or -1 where the header has no name. In format V, the key's columns. */
  readonly columns: readonly number[];
  readonly conventions: Conventions;
  /** Unless it is `stated`, each chunk must find out whether it is UTF-8. */
  readonly encoding: 'stated' | 'unknown' | 'seen utf-8';
  /** Whether a pair whose name the table lacks makes its row bad. Otherwise the name is reported. */
  readonly isStrict: boolean;
  readonly skipsBadRows: boolean;
}
