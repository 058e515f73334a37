import type { EvaluationContext } from '../context.js';
import { atLeast, NO_ROWS } from '../evaluate/selection.js';
import { compileFilter } from '../evaluate/vector.js';
import type { Accumulator } from './accumulator.js';
import type { AggregateCall } from './aggregate-call.js';
import { aggregatesNamed } from './definitions.js';
import { GroupedRows } from './grouped-rows.js';

export function createAccumulator(call: AggregateCall, context: EvaluationContext): Accumulator {
  const states = aggregatesNamed(call.name)[call.overload].create(call, context);
  const filter = call.filter && compileFilter(call.filter, context);
  const input = new GroupedRows();
  let selected = NO_ROWS;
  return {
    stateClasses: states.stateClasses,
    get sizeBytes() {
      return states.sizeBytes;
    },
    reserve: (groupCount) => states.reserve(groupCount),
    update(columns, rows, count, groups) {
      input.reset(rows, count, groups);
      if (filter !== undefined) {
        selected = atLeast(selected, count);
        input.keep(selected, filter(columns, rows, count, selected));
      }
      if (input.count > 0) states.add(columns, input);
    },
    writeState: (group, builders) => states.writeState(group, builders),
    merge(partials, rows, count, groups) {
      input.reset(rows, count, groups);
      states.merge(partials, input);
    },
    result: (group) => states.result(group),
    clear: () => states.clear(),
  };
}
