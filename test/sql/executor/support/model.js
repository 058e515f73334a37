// What each plan node means, said in the plainest way: arrays of rows and nested loops.

import { compileScalar } from '#dist/sql/expressions/evaluate/scalar.js';
import { comparatorOf } from '#dist/types/compare.js';
import { Decimal } from '#dist/types/decimal.js';
import { addDecimals } from '#dist/types/numbers/decimal-math.js';
import { narrowInteger } from '#dist/types/value.js';

/** `rowsOf` gives a table's rows in any order. */
export function modelRows(plan, rowsOf, evaluation) {
  const run = (child, parameters = evaluation.parameters) => modelRows(child, rowsOf, { ...evaluation, parameters });
  const compile = (expression) => {
    const evaluator = compileScalar(expression);
    return (row) => evaluator(row, evaluation);
  };
  const test = (condition) => (condition ? compile(condition) : () => true);
  return NODES[plan.kind](plan, { run, compile, test, rowsOf });
}

function rowOrder(types, keys) {
  const comparators = keys.map(({ column }) => comparatorOf(types[column]));
  return (a, b) => {
    for (const [i, { column, descending, nullsFirst }] of keys.entries()) {
      const [x, y] = [a[column], b[column]];
      const order =
        x === null || y === null
          ? ((x === null) - (y === null)) * (nullsFirst ? -1 : 1)
          : comparators[i](x, y) * (descending ? -1 : 1);
      if (order !== 0) return order;
    }
    return 0;
  };
}

function ascending(positions) {
  return positions.map((column) => ({ column, descending: false, nullsFirst: false }));
}

/** Lists of the rows that agree on these columns. */
function groupsOf(rows, types, positions) {
  const order = rowOrder(types, ascending(positions));
  const groups = [];
  for (const row of rows.toSorted(order)) {
    if (groups.length > 0 && order(groups.at(-1)[0], row) === 0) groups.at(-1).push(row);
    else groups.push([row]);
  }
  return groups;
}

const HOLDS = { '=': (o) => o === 0, '<': (o) => o < 0, '<=': (o) => o <= 0, '>': (o) => o > 0, '>=': (o) => o >= 0 };

function scan({ table, index, columns, keys, filter, backward }, { rowsOf, compile, test }) {
  const types = table.columns.map(({ type }) => type);
  const isWanted = (row) =>
    (keys?.conditions ?? []).every(({ column, comparison, value }) => {
      const limit = compile(value)([]);
      return (
        row[column] !== null && limit !== null && HOLDS[comparison](comparatorOf(types[column])(row[column], limit))
      );
    });
  const rows = rowsOf(table)
    .filter(isWanted)
    .sort(rowOrder(types, [...(index?.columns ?? []), ...ascending(table.key)]))
    // A row stands in for its own key, which only a fetch looks at.
    .map((row) => columns.map((column) => (column < 0 ? row : row[column])))
    .filter(test(filter));
  return backward ? rows.reverse() : rows;
}

function join(plan, { run, test }) {
  const { type, leftKeys, rightKeys } = plan;
  const [left, right] = [run(plan.left), run(plan.right)];
  const comparators = leftKeys.map((position) => comparatorOf(plan.left.types[position]));
  const condition = test(plan.condition);
  const keysMatch = (a, b) =>
    leftKeys.every(
      (key, i) => a[key] !== null && b[rightKeys[i]] !== null && comparators[i](a[key], b[rightKeys[i]]) === 0,
    );
  const unmatched = new Set(right);
  const rows = left.flatMap((row) => {
    const matches = right.filter((other) => keysMatch(row, other) && condition([...row, ...other]));
    for (const match of matches) unmatched.delete(match);
    const found = matches.length > 0;
    if (type === 'semi' || type === 'anti') return found === (type === 'semi') ? [row] : [];
    if (type === 'exists') return [[...row, found]];
    if (type === 'in') {
      const isUnknown = right.some((other) => other[rightKeys[0]] === null || row[leftKeys[0]] === null);
      return [[...row, found || (isUnknown ? null : false)]];
    }
    if (!found && (type === 'left' || type === 'full')) return [[...row, ...nullsOf(plan.right)]];
    return matches.map((match) => [...row, ...match]);
  });
  if (type !== 'right' && type !== 'full') return rows;
  return [...rows, ...[...unmatched].map((row) => [...nullsOf(plan.left), ...row])];
}

function nullsOf(plan) {
  return plan.types.map(() => null);
}

const AGGREGATES = {
  min: (values, type) => values.toSorted(comparatorOf(type))[0],
  max: (values, type) => values.toSorted(comparatorOf(type)).at(-1),
  string_agg: (values) => values.join(','),
  sum(values, type) {
    if (values[0] instanceof Decimal) return values.reduce(addDecimals);
    const total = values.reduce((sum, value) => sum + BigInt(value), 0n);
    return type.kind === 'numeric' ? new Decimal(total, 0) : narrowInteger(total);
  },
};

function aggregate({ input, groups, aggregates }, { run, compile, test }) {
  const resultOf = ({ call, distinct, orderBy }, members) => {
    const rows = members.filter(test(call.filter)).sort(rowOrder(input.types, orderBy));
    if (call.args.length === 0) return rows.length;
    let values = rows.map(compile(call.args[0])).filter((value) => value !== null);
    if (distinct)
      values = groupsOf(
        values.map((value) => [value]),
        [call.args[0].type],
        [0],
      ).map(([[value]]) => value);
    if (call.name === 'count') return values.length;
    return values.length === 0 ? null : AGGREGATES[call.name](values, call.type);
  };
  const lists = groups.length === 0 ? [run(input)] : groupsOf(run(input), input.types, groups);
  return lists.map((members) => [
    ...groups.map((position) => members[0][position]),
    ...aggregates.map((aggregation) => resultOf(aggregation, members)),
  ]);
}

function rank(plan, { run }) {
  const { types } = plan.input;
  const order = rowOrder(types, ascending(plan.order));
  return groupsOf(run(plan.input), types, plan.partition).flatMap((rows) =>
    rows.map((row, i) => {
      const before = rows.filter((other) => order(other, row) < 0);
      const rowsBefore = { row_number: i, rank: before.length, dense_rank: groupsOf(before, types, plan.order).length };
      return [...row, rowsBefore[plan.function] + 1];
    }),
  );
}

const NODES = {
  scan,
  aggregate,
  rank,
  'hash join': join,
  'merge join': join,
  'lookup join': join,
  values: ({ rows }, { compile }) => rows.map((row) => row.map((expression) => compile(expression)([]))),
  fetch: ({ input, rowKey, columns }, { run }) =>
    run(input).map((row) => [...row, ...columns.map((c) => row[rowKey][c])]),
  filter: ({ input, condition }, { run, test }) => run(input).filter(test(condition)),
  project({ input, expressions }, { run, compile }) {
    const evaluators = expressions.map(compile);
    return run(input).map((row) => evaluators.map((evaluator) => evaluator(row)));
  },
  apply: ({ type, input, subplan, bindings: [{ column }], guard }, { run, test }) =>
    run(input).flatMap((row) => {
      const results = test(guard)(row) ? run(subplan, [row[column]]) : [];
      if (results.length === 0 && type !== 'inner') results.push(nullsOf(subplan));
      return results.map((result) => [...row, ...result]);
    }),
  let: ({ subplan, input }, { run }) => run(input, [run(subplan)[0]?.[0] ?? null]),
  sort: ({ input, keys }, { run }) => run(input).sort(rowOrder(input.types, keys)),
  limit: ({ input, count, offset }, { run }) =>
    run(input)
      .slice(offset.stored ?? 0)
      .slice(0, count.stored ?? undefined),
  append: ({ inputs }, { run }) => inputs.flatMap((input) => run(input)),
};
