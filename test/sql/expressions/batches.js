// Random columns, batches and typed expressions, made without the planner.

import { column, constant, parameter } from '#dist/sql/expressions/expression.js';
import { storageClassOf } from '#dist/types/data-type.js';
import { SqlError } from '#dist/types/sql-error.js';
import { parseText } from '#dist/types/text-input.js';
import { typeFromName } from '#dist/types/type-names.js';
import { toStored } from '#dist/types/value.js';
import { VectorBuilder } from '#dist/types/vector-builder.js';
import { sampleText, TYPES } from './samples.js';

const NAMES = Object.keys(TYPES);

export function typeOf(name) {
  const [sql] = TYPES[name];
  return typeFromName(sql.replace(/\(.*/, ''), (sql.match(/\d+/g) ?? []).map(Number));
}

export function randomValue(random, name, awkwardness = 0.3, nullChance = 0) {
  if (random.chance(nullChance)) return null;
  return parseText(typeOf(name), sampleText(random, name, awkwardness), { timeZone: 'UTC' });
}

/** One value of each type: a row, or a statement's parameters. */
export function randomRow(random, awkwardness, nullChance) {
  return NAMES.map((name) => randomValue(random, name, awkwardness, nullChance));
}

export const columnOf = (name) => column(typeOf(name), NAMES.indexOf(name));
export const parameterOf = (name) => parameter(typeOf(name), NAMES.indexOf(name));
export const constantOf = (random, name) => constant(typeOf(name), randomValue(random, name, 0.3, 0.05));

export function newContext() {
  return { timeZone: 'UTC', parameters: [], transactionStartMs: 0, statementStartMs: 0 };
}

/** `values` are the rows, `columns` the same as vectors, and `rows` a selection of them. */
export function randomBatch(random) {
  const [awkwardness, nullChance] = [random.pick([0, 0, 0.02, 0.3]), random.pick([0, 0.2])];
  const values = Array.from({ length: 1 + random.below(40) }, () => randomRow(random, awkwardness, nullChance));
  const columns = NAMES.map((name, position) => {
    const builder = VectorBuilder.of(storageClassOf(typeOf(name)));
    for (const row of values) builder.append(toStored(typeOf(name), row[position]));
    return builder.vector();
  });
  const share = random.pick([1, 1, 0.5, 0.1]);
  return { values, columns, rows: Int32Array.from(values.keys()).filter(() => random.chance(share)) };
}

/** The result, or `failed` if the work raised an error meant for the user. */
export function orFailed(work) {
  try {
    return work();
  } catch (error) {
    if (error instanceof SqlError) return 'failed';
    throw error;
  }
}
