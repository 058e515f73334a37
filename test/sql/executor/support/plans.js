// Builds physical plans directly, so that a test decides which operator runs.

import { ROW_KEY } from '#dist/engine/catalog/tree-layout.js';
import { column, constant } from '#dist/sql/expressions/expression.js';
import { Resolver } from '#dist/sql/expressions/resolve/resolver.js';
import { BIGINT, BOOLEAN, BYTEA } from '#dist/types/data-type.js';

export const resolver = new Resolver();

let lastId = 0;

function node(kind, types, parallel, fields) {
  return { kind, id: ++lastId, types, estimatedRows: 1, parallel, ...fields };
}

/** A reference to each column of these inputs, side by side. */
function columnsOf(...inputs) {
  return inputs.flatMap((input) => input.types).map(column);
}

export function bigint(value) {
  return constant(BIGINT, value);
}

function positionsOf(table, names) {
  return names.map((name) => (name === 'row key' ? ROW_KEY : table.columns.findIndex((c) => c.name === name)));
}

function typesOf(table, positions) {
  return positions.map((position) => table.columns[position]?.type ?? BYTEA);
}

/** `keys` is a list of `[column name, comparison, value]` that must all hold. */
export function scan(table, names, { index, where, keys, backward = false } = {}) {
  const columns = positionsOf(table, names);
  const types = typesOf(table, columns);
  const conditions = keys?.map(([name, comparison, value]) => {
    return { kind: 'compare', column: positionsOf(table, [name])[0], comparison, value };
  });
  return node('scan', types, !backward, {
    table,
    index: table.indexes.find(({ name }) => name === `${index}_${table.id}`),
    alias: table.name,
    columns,
    keys: keys ? { kind: 'and', conditions } : null,
    bounds: [],
    filter: where?.(types.map(column)) ?? null,
    backward,
  });
}

export function lookup(table, key, names, { where, select = (columns) => columns } = {}) {
  const columns = positionsOf(table, names);
  const references = typesOf(table, columns).map(column);
  const outputs = select(references);
  const types = outputs.map(({ type }) => type);
  return node('lookup', types, false, { table, key, columns, filter: where?.(references) ?? null, outputs });
}

export function fetch(input, rowKey, table, names) {
  const columns = positionsOf(table, names);
  return node('fetch', [...input.types, ...typesOf(table, columns)], input.parallel, { input, table, rowKey, columns });
}

export function values(types, rows) {
  return node('values', types, false, { rows: rows.map((row) => row.map((value, i) => constant(types[i], value))) });
}

/** For each limit, the integers from 1 to it. Then the row's number. */
export function series(...limits) {
  const calls = limits.map((last) => resolver.setFunction('generate_series', [bigint(1), bigint(last)]));
  return node('function scan', [...calls.map(({ type }) => type), BIGINT], false, { calls });
}

export function filter(input, where) {
  return node('filter', input.types, input.parallel, { input, condition: where(columnsOf(input)) });
}

export function project(input, select) {
  const expressions = select(columnsOf(input));
  const types = expressions.map(({ type }) => type);
  return node('project', types, input.parallel, { input, expressions });
}

/** The output is every column that the type of join has. */
export function join(method, type, left, leftKeys, right, rightKeys, { where, seeksLeft = false } = {}) {
  const added = { semi: [], anti: [], exists: [BOOLEAN], in: [BOOLEAN] }[type] ?? right.types;
  const types = [...left.types, ...added];
  return node(`${method} join`, types, left.parallel && type !== 'right' && type !== 'full', {
    type,
    left,
    leftKeys,
    right,
    rightKeys,
    seeksLeft,
    condition: where?.(columnsOf(left, right)) ?? null,
    output: types.map((_, position) => position),
  });
}

/** Sets parameter 0 from the input column at `position`. */
export function apply(type, input, position, subplan, guard) {
  return node('apply', [...input.types, ...subplan.types], input.parallel, {
    type,
    input,
    subplan,
    bindings: [{ parameter: 0, column: position }],
    guard: guard?.(columnsOf(input)) ?? null,
  });
}

/** Sets parameter 0, and parameter 1 to its failure. */
export function bind(subplan, input) {
  return node('let', input.types, false, { parameter: 0, failure: 1, subplan, input });
}

/** Each call is `{ name, args, distinct, orderBy, filter }`. */
export function aggregate(input, groups, calls = () => [], inputIsGrouped = false) {
  const aggregates = calls(columnsOf(input)).map(({ name, args = [], distinct = false, orderBy = [], filter }) => {
    return { call: { ...resolver.aggregate(name, args), filter }, distinct, orderBy };
  });
  const types = [...groups.map((position) => input.types[position]), ...aggregates.map(({ call }) => call.type)];
  return node('aggregate', types, false, { input, groups, aggregates, inputIsGrouped });
}

export function by(position, descending = false, nullsFirst = descending) {
  return { column: position, descending, nullsFirst };
}

export function sort(input, keys) {
  return node('sort', input.types, false, { input, keys, top: null });
}

export function limit(input, count, offset = null) {
  const window = { count: bigint(count), offset: bigint(offset) };
  return node('limit', input.types, false, {
    input: input.kind === 'sort' ? { ...input, top: window } : input,
    ...window,
  });
}

export function rank(name, input, partition, order) {
  return node('rank', [...input.types, BIGINT], false, { input, function: name, partition, order });
}

export function append(...inputs) {
  return node('append', inputs[0].types, false, { inputs });
}
