// DuckDB is a library, so it gets a process of its own, whose memory can be measured.

import { DuckDBInstance } from '@duckdb/node-api';

const connection = await (await DuckDBInstance.create(process.argv[2])).connect();
process.on('message', async (sql) => {
  try {
    const rows = (await connection.runAndReadAll(sql)).getRows();
    process.send({ rows: rows.map((row) => row.map((value) => (value === null ? null : String(value)))) });
  } catch (error) {
    process.send({ error: error.message });
  }
});
process.send({});
