// Tables through the engine's own interface, for tests beneath SQL.

import { TreeLayout } from '#dist/engine/catalog/tree-layout.js';
import { writeKeyColumns } from '#dist/engine/write/record-encoder.js';
import { ByteWriter } from '#dist/types/byte-writer.js';
import { ALL_KEYS } from '#dist/types/key-range.js';
import { valueAt } from '#dist/types/vector.js';

const DATABASE = { id: 20000, name: 'test' };

/**
 * `columns` maps names to types or to their kinds, and `key` lists positions. Each index is
 * `{ columns: [position or { column, descending, nullsFirst }], unique }`.
 */
export function createTable(engine, name, columns, key, indexes = []) {
  return engine.transact((transaction) => {
    if (!transaction.catalog.database(DATABASE.name))
      transaction.changeCatalog({ kind: 'database', id: DATABASE.id, object: DATABASE });
    const table = {
      id: transaction.newId(),
      treeId: transaction.newId(),
      databaseId: DATABASE.id,
      name,
      key,
      columns: Object.entries(columns).map(([name, type], i) => ({
        name,
        type: type.kind ? type : { kind: type },
        notNull: key.includes(i),
      })),
      indexes: indexes.map(({ columns, unique = false }, i) => ({
        id: transaction.newId(),
        treeId: transaction.newId(),
        name: `${name}_${i}`,
        unique,
        columns: columns.map((part) => ({ column: part, descending: false, nullsFirst: false, ...part })),
      })),
    };
    transaction.changeCatalog({ kind: 'table', id: table.id, object: table });
    return table;
  });
}

export function tableIn({ catalog }, name) {
  return catalog.table(catalog.database(DATABASE.name).id, name);
}

/** The encoded key of a whole row, or of as much of one as holds the key. */
export function keyOf(table, row, index) {
  const out = new ByteWriter();
  writeKeyColumns(out, TreeLayout.of(table, index), row);
  return out.written();
}

/** Drains a cursor into arrays of values. */
export function drain(cursor, table, columns) {
  const rows = [];
  for (let batch = cursor.next(); batch; batch = cursor.next()) rows.push(...rowsOf(batch, table, columns));
  return rows;
}

export function rowsOf(batch, table, columns) {
  const types = columns.map((column) => (column < 0 ? { kind: 'bytea' } : table.columns[column].type));
  return Array.from({ length: batch.rowCount }, (_, row) =>
    batch.columns.map((vector, i) => valueAt(types[i], vector, row)),
  );
}

export function scanTable(transaction, name) {
  const table = tableIn(transaction, name);
  const columns = TreeLayout.of(table).allColumns;
  return drain(
    transaction
      .view()
      .read(table)
      .scan({ ranges: [ALL_KEYS], columns }),
    table,
    columns,
  );
}

/** Every row of a table as of now. */
export function readTable(engine, name) {
  return engine.transact((transaction) => scanTable(transaction, name));
}

/** Inserts the row, or replaces the one with its key. */
export function put(transaction, name, row) {
  const table = tableIn(transaction, name);
  const old = transaction.findDuplicate(table, row);
  if (old) transaction.update(table, old, row);
  else transaction.insert(table, row);
}

/** Deletes the row with this one's key, if there is one. */
export function remove(transaction, name, row) {
  const table = tableIn(transaction, name);
  const old = transaction.findDuplicate(table, row);
  if (old) transaction.delete(table, old);
}
