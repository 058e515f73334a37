import { rowValues } from '#dist/sql/executor/batch.js';
import { execute } from '#dist/sql/executor/execute.js';
import { BIGINT, BYTEA, DOUBLE, INTEGER, NUMERIC, TEXT } from '#dist/types/data-type.js';
import { Decimal } from '#dist/types/decimal.js';
import { openEngine, TINY } from '../../../support/engine.js';
import { modelRows } from './model.js';

/** Ways to run a plan. Between them, a few hundred rows cross every boundary of a batch, a budget and a piece. */
export const SETTINGS = {
  roomy: {},
  'in tiny batches': { limits: { batchRows: 3 } },
  'in little memory': { limits: { batchRows: 7, operatorBytes: 1200 }, hashJoinBufferBytes: 1200 },
  'in pieces': { limits: { batchRows: 16, pieceRows: 16 } },
  'in pieces that overrun': { limits: { batchRows: 5, pieceRows: 32, taskOutputBytes: 400 } },
};

/** A kind of column, and a way to draw one of about `range` values of it. Equal values may be written differently. */
export const KINDS = {
  integer: { type: INTEGER, draw: (random, range) => random.below(range) - 5 },
  sparse: { type: BIGINT, draw: (random, range) => (random.below(range) - 5) * 1_000_000_007 },
  wide: {
    type: BIGINT,
    draw(random, range) {
      const n = random.below(range);
      return n % 4 === 3 ? BigInt(n % 8 === 3 ? n : -n) + (n % 8 === 3 ? 2n ** 62n : -(2n ** 62n)) : n;
    },
  },
  text: {
    type: TEXT,
    draw(random, range) {
      const n = random.below(range);
      const forms = [`${n}`, `é${n}`, `a long shared prefix ${n}`, `語語語${n}`, `8 shared ${n}`, `${n} and a tail`];
      return n === 0 ? '' : forms[n % forms.length];
    },
  },
  double: {
    type: DOUBLE,
    draw(random, range) {
      const n = random.below(range);
      return [Number.NaN, 0, -0, Number.NEGATIVE_INFINITY][n] ?? (n - 9) / 4;
    },
  },
  numeric: {
    type: NUMERIC,
    draw(random, range) {
      const scale = random.below(3);
      return new Decimal(BigInt((random.below(range) - 5) * 5 * 10 ** scale), scale);
    },
  },
  bytea: { type: BYTEA, draw: (random, range) => Buffer.from([...random.below(range).toString(3)].map(Number)) },
};

/** Equal for values that SQL holds equal, since any one of them may stand for a group. */
function canonical(value) {
  if (value instanceof Decimal) return `${value}`.replace(/\.0*$|(\.\d*?)0+$/, '$1');
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
  return typeof value === 'string' ? JSON.stringify(value) : String(value);
}

function printed(rows) {
  return rows.map((row) => row.map(canonical).join('|'));
}

/** An engine whose tables are also kept as arrays, to run plans on both. */
export class Workbench {
  #rows = new Map();

  static async open(options = { tuning: TINY }) {
    const bench = new Workbench();
    bench.host = await openEngine(options);
    bench.engine = bench.host.engine;
    await bench.engine.transact((transaction) => {
      bench.databaseId = transaction.newId();
      const object = { id: bench.databaseId, name: 'test' };
      transaction.changeCatalog({ kind: 'database', id: object.id, object });
    });
    return bench;
  }

  /**
   * `types` maps the names of the columns to their types, and the first `keyLength` are the key. `indexes` maps names
   * to lists of column names. Of rows with one key the first is kept. Most end up in segments, the rest in memory.
   */
  async createTable(types, rows, { keyLength = 1, indexes = {} } = {}) {
    const names = Object.keys(types);
    const table = await this.engine.transact((transaction) => {
      const id = transaction.newId();
      const object = {
        id,
        databaseId: this.databaseId,
        name: `t${id}`,
        columns: names.map((name, position) => ({ name, type: types[name], notNull: position < keyLength })),
        key: names.slice(0, keyLength).map((_, position) => position),
        indexes: Object.entries(indexes).map(([name, indexed]) => ({
          id: transaction.newId(),
          name: `${name}_${id}`,
          columns: indexed.map((column) => ({ column: names.indexOf(column), descending: false, nullsFirst: false })),
          unique: false,
          treeId: transaction.newId(),
        })),
        treeId: transaction.newId(),
      };
      transaction.changeCatalog({ kind: 'table', id, object });
      return object;
    });
    const kept = await this.#insert(
      table.id,
      rows.filter((_, i) => i % 50 !== 49),
    );
    await this.host.flush();
    this.#rows.set(table.id, [
      ...kept,
      ...(await this.#insert(
        table.id,
        rows.filter((_, i) => i % 50 === 49),
      )),
    ]);
    return this.engine.catalog().object(table.id);
  }

  #insert(tableId, rows) {
    return this.engine.transact((transaction) => {
      const table = transaction.catalog.object(tableId);
      return rows.filter((row) => {
        const isNew = transaction.findDuplicate(table, row) === undefined;
        if (isNew) transaction.insert(table, row);
        return isNew;
      });
    });
  }

  /** The plan's batches, from a transaction that ends with them. */
  async *stream(plan, { parameters = [], ...context } = {}) {
    const transaction = this.engine.begin();
    try {
      const evaluation = evaluationOf(parameters);
      const { engine } = this;
      yield* execute(plan, { engine, view: transaction.view(), evaluation, hashJoinBufferBytes: 2 ** 24, ...context });
    } finally {
      transaction.rollback();
    }
  }

  async run(plan, context) {
    const rows = [];
    for await (const batch of this.stream(plan, context)) {
      const selected = batch.rows.subarray(0, batch.count);
      if (batch.count === 0 || selected.some((row, i) => i > 0 && row <= selected[i - 1])) {
        throw new Error(`a batch must have rows, in ascending order, but has [${selected}]`);
      }
      for (let position = 0; position < batch.count; position++) rows.push(rowValues(plan.types, batch, position));
    }
    return rows;
  }

  /** The counters of a run, by node id. */
  async measure(plan, context) {
    const statistics = new Map();
    await this.run(plan, { ...context, statistics });
    return statistics;
  }

  /** Asserts that the plan gives the model's rows under each of the settings. */
  async check(t, plan, { ordered = true, parameters = [], settings = SETTINGS } = {}) {
    const arrange = (rows) => (ordered ? printed(rows) : printed(rows).sort()).join('\n');
    const expected = arrange(modelRows(plan, ({ id }) => this.#rows.get(id), evaluationOf(parameters)));
    for (const [name, setting] of Object.entries(settings)) {
      t.is(
        arrange(await this.run(plan, { ...setting, parameters })),
        expected,
        `${plan.type ?? ''} ${plan.kind} ${name}`,
      );
    }
  }

  close() {
    return this.host.close();
  }
}

export function evaluationOf(parameters) {
  return { parameters, timeZone: 'UTC', transactionStartMs: 0, statementStartMs: 0 };
}

/** Rows made by `draw`, which is given the row's number. */
export function rowsOf(count, draw) {
  return Array.from({ length: count }, (_, number) => draw(number));
}

export function orNull(random, value, probability = 0.1) {
  return random.chance(probability) ? null : value;
}
