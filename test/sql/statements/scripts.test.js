import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import test from 'ava';
import { connect } from '#dist/client/client.js';
import { TINY } from '../../support/engine.js';
import { POSTGRES_BIN, startPostgres } from '../../support/postgres.js';
import { requires } from '../../support/requires.js';
import { Connection, sqlFor } from '../../support/sql.js';
import { IS_UPDATING, replay, sessionsFrom } from '../../support/transcript.js';

function scriptsIn(folder) {
  const directory = new URL(`scripts/${folder}/`, import.meta.url);
  return readdirSync(directory).map((file) => {
    const url = new URL(file, directory);
    return { name: file.replace('.txt', '').replaceAll('-', ' '), url, text: readFileSync(url, 'utf8') };
  });
}

const sharedScripts = scriptsIn('postgresql');

for (const { name, url, text } of [...sharedScripts, ...scriptsIn('jaguar')]) {
  test(`the script of ${name} gives its recorded answers`, async (t) => {
    const sql = await sqlFor(t, { tuning: TINY });
    const replayed = await replay(text, sessionsFrom(sql.connect));
    if (IS_UPDATING) writeFileSync(url, replayed);
    t.is(replayed, IS_UPDATING ? replayed : text);
  });
}

if (requires({ PostgreSQL: POSTGRES_BIN })) {
  const withoutWording = (text) => text.replace(/^(ERROR \w+|NOTICE|WARNING):.*$/gm, '$1');

  test('PostgreSQL gives the answers recorded in the scripts that keep to its SQL', async (t) => {
    const postgres = await startPostgres({ fsync: 'off', default_transaction_isolation: "'repeatable read'" });
    const connections = [];
    t.teardown(async () => {
      await Promise.all(connections.map((connection) => connection.close()));
      await postgres.stop();
    });
    const { host, port, user } = postgres.connection;
    const open = async (database) => {
      const connection = await Connection.open((onNotice) =>
        connect({ hosts: [{ host, port }], user, database, onNotice }),
      );
      connections.push(connection);
      return connection;
    };
    const admin = await open('postgres');
    for (const [number, { name, text }] of sharedScripts.entries()) {
      await admin.run(`create database script${number}`);
      const replayed = await replay(
        text,
        sessionsFrom(() => open(`script${number}`)),
      );
      t.is(withoutWording(replayed), withoutWording(text), name);
    }
  });
}
