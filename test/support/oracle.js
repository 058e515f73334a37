import pg from 'pg';
import { startPostgres } from './postgres.js';
import { openSql } from './sql.js';

/** Leaves every value as the text that the server sent. */
const AS_TEXT = { getTypeParser: () => (text) => text };

/**
 * A PostgreSQL and a Jaguar side by side. `both(sql)` gives each one's outcome: `{ types, rows }` with values as
 * text, or `{ code }`. `prepare(sql)` runs a statement that must succeed on both.
 */
export async function openOracle() {
  const [postgres, jaguar] = await Promise.all([startPostgres(), openSql()]);
  const client = new pg.Client({ ...postgres.connection, types: AS_TEXT });
  await client.connect();

  const failure = (error) => {
    if (error.code === undefined) throw error;
    return { code: error.code };
  };
  const onPostgres = (text, values) =>
    client
      .query({ text, values, rowMode: 'array' })
      .then(({ fields, rows }) => ({ types: fields.map((field) => field.dataTypeID), rows }), failure);
  const onJaguar = (text, values) =>
    jaguar
      .run(text, values)
      .then(({ columns, rows }) => ({ types: columns.map((column) => column.typeOid), rows }), failure);

  return {
    client,
    jaguar,
    async both(sql, values) {
      const [expected, actual] = await Promise.all([onPostgres(sql, values), onJaguar(sql, values)]);
      return { expected, actual };
    },
    async prepare(sql) {
      await Promise.all([client.query(sql), jaguar.run(sql)]);
    },
    async close() {
      await client.end();
      await Promise.all([postgres.stop(), jaguar.close()]);
    },
  };
}
