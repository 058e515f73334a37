import { readdirSync } from 'node:fs';
import { ROW_KEY } from '#dist/engine/catalog/tree-layout.js';
import { copyFrom } from '#dist/sql/loading/copy-from.js';
import { runLoad } from '#dist/sql/loading/run-load.js';
import { ALL_KEYS } from '#dist/types/key-range.js';
import { parseText } from '#dist/types/text-input.js';
import { formatText } from '#dist/types/text-output.js';
import { typeFromName } from '#dist/types/type-names.js';
import { valueAt } from '#dist/types/vector.js';

const UTC = { timeZone: 'UTC' };

/** Sizes that put any input through the sort, in chunks of about `chunkBytes`. */
export function inBulk(chunkBytes = 64) {
  return { chunkBytes, smallInputBytes: -1 };
}

/** Gives bytes in pieces, through one buffer that is overwritten for each, as a connection may. */
export async function* inPieces(data, pieceBytes = 2 ** 16) {
  const bytes = Buffer.from(data);
  const buffer = Buffer.alloc(Math.min(pieceBytes, bytes.length));
  for (let at = 0; at < bytes.length; at += pieceBytes) yield buffer.subarray(0, bytes.copy(buffer, 0, at));
}

function parseColumn(definition) {
  const [, name, type, modifiers, rest] = /^(\S+) (\w+)(?:\((.*)\))?(.*)$/.exec(definition);
  const column = {
    name,
    type: typeFromName(type, modifiers?.split('.').map(Number)),
    notNull: /key|not null/.test(rest),
  };
  return { ...column, default: / default (.*)/.exec(rest)?.[1] };
}

/** A table driven beneath SQL, so that a test can choose how the input is cut and what a default gives. */
export class TestTable {
  /** `definition` is like `id int key, price numeric(8.2) not null, note text default none`. */
  static async create(engine, definition) {
    const definitions = definition.split(', ');
    const id = await engine.transact((transaction) => {
      const [databaseId, tableId, treeId] = [transaction.newId(), transaction.newId(), transaction.newId()];
      const key = definitions.flatMap((text, column) => (text.endsWith(' key') ? [column] : []));
      const object = {
        id: tableId,
        databaseId,
        name: 't',
        columns: definitions.map(parseColumn),
        key,
        indexes: [],
        treeId,
      };
      transaction.changeCatalog({
        kind: 'database',
        id: databaseId,
        object: { id: databaseId, name: `d${databaseId}` },
      });
      transaction.changeCatalog({ kind: 'table', id: tableId, object });
      return tableId;
    });
    return new TestTable(engine, id);
  }

  constructor(engine, id) {
    this.engine = engine;
    this.id = id;
  }

  get columnNames() {
    return this.engine
      .catalog()
      .object(this.id)
      .columns.map(({ name }) => name);
  }

  /** Runs `work(context, table)` in a transaction, and commits it unless the work throws. */
  async run(work, { signal = new AbortController().signal, ...overrides } = {}) {
    const transaction = this.engine.begin();
    const notices = [];
    const columnDefault = ({ columns }, column) => ({
      isVolatile: false,
      evaluate: () => parseText(columns[column].type, columns[column].default, UTC),
    });
    const notice = (message) => notices.push(message);
    const context = { engine: this.engine, transaction, signal, ...UTC, notice, columnDefault, ...overrides };
    try {
      const count = await work(context, transaction.catalog.object(this.id));
      await transaction.commit();
      return { count, notices };
    } finally {
      transaction.rollback();
    }
  }

  load(data, options = {}, { pieceBytes, ...overrides } = {}) {
    const input = data[Symbol.asyncIterator] ? data : inPieces(data, pieceBytes);
    return this.run((context, table) => runLoad(context, table, options, input), overrides);
  }

  copy(data, options = {}, { pieceBytes, ...overrides } = {}) {
    const list = Object.entries(options).map(([name, value]) => ({ name, value }));
    const open = () => inPieces(data, pieceBytes);
    return this.run((context, table) => copyFrom(context, table, [...table.columns.keys()], list, open), overrides);
  }

  /** `build` is `buildIndex`, or anything that takes its arguments. */
  addIndex(names, unique, build, overrides) {
    return this.run((context, table) => {
      const { transaction } = context;
      const columns = names.map((name) => ({
        column: this.columnNames.indexOf(name),
        descending: false,
        nullsFirst: false,
      }));
      const index = {
        id: transaction.newId(),
        name: `by_${names.join('_')}`,
        columns,
        unique,
        treeId: transaction.newId(),
      };
      transaction.changeCatalog({
        kind: 'table',
        id: this.id,
        object: { ...table, indexes: [...table.indexes, index] },
      });
      return build(context, transaction.catalog.object(this.id), index);
    }, overrides);
  }

  /** Every row in key order, as text. With a position among the table's indexes, the rows that its entries lead to. */
  rows(indexPosition) {
    const transaction = this.engine.begin();
    const table = transaction.catalog.object(this.id);
    const view = transaction.view();
    const columns = [...table.columns.keys()];
    const index = table.indexes[indexPosition];
    const cursor = view.read(table, index).scan({ ranges: [ALL_KEYS], columns: index ? [ROW_KEY] : columns });
    const rows = [];
    for (let batch = cursor.next(); batch !== undefined; batch = cursor.next()) {
      for (let row = 0; row < batch.rowCount; row++) {
        const values = index
          ? view.read(table).get(valueAt({ kind: 'bytea' }, batch.columns[0], row), columns)
          : batch.columns.map((vector, column) => valueAt(table.columns[column].type, vector, row));
        rows.push(
          values?.map((value, column) => (value === null ? null : formatText(table.columns[column].type, value, UTC))),
        );
      }
    }
    transaction.rollback();
    return rows;
  }

  /** A test that makes many tables drops them, or each commit would copy an ever larger catalog. */
  drop() {
    const { databaseId: id } = this.engine.catalog().object(this.id);
    return this.engine.transact((transaction) => transaction.changeCatalog({ kind: 'database', id, object: null }));
  }

  get temporaryFiles() {
    return readdirSync(this.engine.scratchDirectory);
  }
}
