import { copyFileSync, writeFileSync } from 'node:fs';
import test from 'ava';
import { execa } from 'execa';
import { makeCertificate } from '../support/certificate.js';
import { findProgram } from '../support/find-program.js';
import { requires } from '../support/requires.js';
import { installServer } from '../support/server.js';
import { ENDLESS_QUERY, sharedServer, untilState, wireClient } from '../support/shared-server.js';
import {
  COPY_DONE,
  copyData,
  errorOf,
  query,
  rowsOf,
  SSL_REQUEST,
  startup,
  tagsOf,
  WireClient,
} from '../support/wire-client.js';

const EVERY_CLIENT_IS_REMOTE = `import { Socket } from 'node:net';
  Socket.prototype._getpeername = () => ({ address: 'elsewhere' });`;

if (requires({ openssl: findProgram('openssl'), psql: findProgram('psql') })) {
  const first = await makeCertificate('first');
  const server = await sharedServer({ ...first.settings, REQUIRE_TLS: true });
  const { port, user, database } = server.connection;

  const secureClient = (t, ca = first.ca) => wireClient(t, server, { ca });

  test.serial('psql verifies the certificate and logs in', async (t) => {
    const env = { ...server.env, PGSSLMODE: 'verify-full', PGSSLROOTCERT: first.settings.TLS_CERT_FILE };
    t.regex(
      (await execa('psql', ['-XAt', '-c', '\\conninfo', '-c', 'select 6 * 7'], { env })).stdout,
      /TLSv1\.3.*\n42$/,
    );
  });

  test.serial('megabytes flow both ways over TLS', async (t) => {
    const client = await secureClient(t);
    const lines = Array.from({ length: 5000 }, (_, i) => `${i}\t${String(i).repeat(500)}\n`);
    const load = query('create table big (k int primary key, v text); copy big from stdin');
    t.deepEqual(tagsOf(await client.exchange(load, ...lines.map(copyData), COPY_DONE)), ['CREATE TABLE', 'COPY 5000']);
    const rows = rowsOf(await client.query('select * from big'));
    t.true(rows.map((row) => `${row.join('\t')}\n`).join('') === lines.join(''));
  });

  test.serial('the work of an encrypted client stops when it vanishes', async (t) => {
    const client = await secureClient(t);
    client.send(query(ENDLESS_QUERY));
    await untilState(server, client.processId, 'active');
    client.destroy();
    await t.notThrowsAsync(untilState(server, client.processId, undefined));
  });

  test.serial('plain text sent behind the request for TLS is refused', async (t) => {
    const client = await WireClient.open(port);
    const error = errorOf(await client.send(SSL_REQUEST, startup({ user, database })).untilClosed());
    t.like(error, { code: '08P01', message: 'unencrypted data followed the request for TLS' });
  });

  test.serial('a handshake that is not TLS closes that connection only', async (t) => {
    const client = await WireClient.open(port);
    await client.send(SSL_REQUEST).bytes(1);
    t.is(await client.send(Buffer.from('this is not a ClientHello')).bytes(1000), undefined);
    t.deepEqual(rowsOf(await (await secureClient(t)).query('select 1')), [['1']]);
  });

  test.serial(
    'REQUIRE_TLS turns away a plain client from beyond loopback, before it can send a password',
    async (t) => {
      const strict = await installServer({ ...first.settings, REQUIRE_TLS: true, SESSION_THREADS: 1 });
      await strict.start({
        nodeOptions: ['--import', `data:text/javascript,${encodeURIComponent(EVERY_CLIENT_IS_REMOTE)}`],
      });
      t.teardown(() => strict.stop());
      await t.throwsAsync(strict.connect(), {
        code: '28000',
        message: 'this server requires TLS of clients at elsewhere',
      });
      await (await strict.connect({ ssl: { ca: first.ca, servername: 'localhost' } })).end();
    },
  );

  test.serial(
    'SIGHUP takes on a new certificate, keeps the old one if the new is bad, and spares open sessions',
    async (t) => {
      const open = await secureClient(t);
      const second = await makeCertificate('second');
      for (const name of ['TLS_CERT_FILE', 'TLS_KEY_FILE']) copyFileSync(second.settings[name], first.settings[name]);
      await server.reload();
      t.is((await secureClient(t, second.ca)).socket.getPeerCertificate().subject.CN, 'second');

      writeFileSync(first.settings.TLS_KEY_FILE, 'not a key');
      await server.reload();
      t.true(server.log().some(({ msg }) => /not reloaded.*server\.key cannot be used for TLS/.test(msg)));
      t.is((await secureClient(t, second.ca)).socket.getPeerCertificate().subject.CN, 'second');
      t.deepEqual(rowsOf(await open.query('select 1')), [['1']]);
    },
  );
}
