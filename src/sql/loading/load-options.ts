import type { DuplicatePolicy } from '../../ingest/ingest-context.js';

/** The options of a `load` statement as they were written, in any order. The load checks their values. */
export interface LoadOptions {
  /** `format H|V` */
  readonly format?: 'H' | 'V';
  /** `strict` */
  readonly strict?: boolean;
  /** `on duplicate error|skip|replace` */
  readonly onDuplicate?: DuplicatePolicy;
  /** `on error stop|skip` */
  readonly onError?: 'stop' | 'skip';
  /** `encoding 'windows-1252'` */
  readonly encoding?: string;
  /** `separator ';'`, or a word as in `separator tab` */
  readonly separator?: string;
  /** `quote '"'`, or the word in `quote none` */
  readonly quote?: string;
  /** `date order dmy`, as a word or a string */
  readonly dateOrder?: string;
  /** `decimal ','`, or the word in `decimal comma|point` */
  readonly decimal?: string;
  /** `null 'NA'` */
  readonly null?: string;
  /** `skip 2 [lines]`: the lines above the header or, in format V, above the first row. */
  readonly skipLines?: number;
}
