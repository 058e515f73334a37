import { numberVector, type Vector } from '../../../types/vector.js';
import { rowNumbers } from '../../../types/vector-builder.js';
import type { EvaluationContext } from '../../expressions/context.js';
import { compileFilter, type VectorFilter } from '../../expressions/evaluate/vector.js';
import { contains, type Expression } from '../../expressions/expression.js';
import { denseBatch } from '../batch.js';
import { Gatherer } from '../vectors/gatherer.js';
import { NO_NUMBERS } from '../vectors/scratch.js';
import { Selector } from '../vectors/selector.js';
import type { Pairs } from './pairs.js';

const UNREAD = numberVector(NO_NUMBERS, null);

/** The part of a join's condition that is not its keys. */
export class PairFilter {
  private readonly filter: VectorFilter;
  private readonly selector = new Selector();
  /** By position in the left columns followed by the right. Undefined for a column that the condition does not read. */
  private readonly gatherers: readonly (Gatherer | undefined)[];

  constructor(condition: Expression, columnCount: number, evaluation: EvaluationContext) {
    this.filter = compileFilter(condition, evaluation);
    this.gatherers = Array.from({ length: columnCount }, (_, position) =>
      contains(condition, (node) => node.kind === 'column' && node.index === position) ? new Gatherer() : undefined,
    );
  }

  /** Removes the pairs for which the condition is not true. */
  narrow(pairs: Pairs, leftColumns: readonly Vector[], rightColumns: readonly Vector[]): void {
    const { left, right, count } = pairs;
    const to = rowNumbers(count);
    const columns = this.gatherers.map((gatherer, position) => {
      const isLeft = position < leftColumns.length;
      const source = isLeft ? leftColumns[position] : rightColumns[position - leftColumns.length];
      const mapping = { from: isLeft ? left : right, to, count, extent: count, gaps: undefined };
      return gatherer?.gather(source, mapping) ?? UNREAD;
    });
    const { rows: kept, count: keptCount } = this.selector.where(this.filter, denseBatch(columns, count));
    for (let i = 0; i < keptCount; i++) {
      left[i] = left[kept[i]];
      right[i] = right[kept[i]];
    }
    pairs.count = keptCount;
  }
}
