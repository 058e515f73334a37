import { numberVector } from '../../../types/vector.js';
import type { RankPlan } from '../../planner/plan.js';
import { type BatchStream, extentOf } from '../batch.js';
import { type Operator, OWN_FEED } from '../operator.js';
import { ChangeDetector } from '../vectors/change-detector.js';
import { atLeast, NO_NUMBERS } from '../vectors/scratch.js';

export function rank(plan: RankPlan, input: Operator): Operator {
  let numbers = NO_NUMBERS;
  return async function* (): BatchStream {
    const partitions = new ChangeDetector(plan.input.types, plan.partition);
    const ties = new ChangeDetector(plan.input.types, plan.order);
    let rowNumber = 0;
    let current = 0;
    for await (const batch of input(OWN_FEED)) {
      const { columns, rows, count } = batch;
      const startsPartition = partitions.detect(batch);
      const breaksTie = ties.detect(batch);
      numbers = atLeast(numbers, extentOf(batch));
      for (let i = 0; i < count; i++) {
        if (startsPartition[i] === 1) rowNumber = current = 0;
        rowNumber++;
        if (rowNumber === 1 || breaksTie[i] === 1 || plan.function === 'row_number') {
          current = plan.function === 'dense_rank' ? current + 1 : rowNumber;
        }
        numbers[rows[i]] = current;
      }
      yield { columns: [...columns, numberVector(numbers, null)], rows, count };
    }
  };
}
