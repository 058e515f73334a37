import { once } from 'node:events';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { pipeline } from 'node:stream';
import { createServer } from 'node:tls';
import test from 'ava';
import { makeCertificate } from '../support/certificate.js';
import { ETCD, startEtcd } from '../support/etcd.js';
import { findProgram } from '../support/find-program.js';
import { freePort } from '../support/postgres.js';
import { requires } from '../support/requires.js';
import { scratchDirectory } from '../support/scratch.js';
import { installServer, until } from '../support/server.js';

/** Puts TLS in front of etcd. `callers` has each open connection, with the name on its certificate. */
async function tlsFront(endpoint, { TLS_CERT_FILE, TLS_KEY_FILE }) {
  const callers = new Map();
  const [cert, key] = [readFileSync(TLS_CERT_FILE), readFileSync(TLS_KEY_FILE)];
  const options = { cert, key, ALPNProtocols: ['h2'], requestCert: true, rejectUnauthorized: false };
  const front = createServer(options, (socket) => {
    callers.set(socket, socket.getPeerCertificate().subject.CN);
    pipeline(socket, connect(new URL(endpoint).port, '127.0.0.1'), socket, () => callers.delete(socket));
  });
  await once(front.listen(0, '127.0.0.1').unref(), 'listening');
  return { endpoint: `https://127.0.0.1:${front.address().port}`, callers };
}

if (requires({ etcd: ETCD, openssl: findProgram('openssl') })) {
  const etcd = await startEtcd();
  const [authority, old, renewed] = (await Promise.all(['etcd', 'old', 'renewed'].map(makeCertificate))).map(
    ({ settings }) => settings,
  );
  const front = await tlsFront(etcd.endpoints[0], authority);
  const metricsPort = await freePort();
  const shared = {
    CLUSTER_MODE: true,
    ETCD_ENDPOINTS: etcd.endpoints,
    DATA_DIRECTORY: scratchDirectory(),
    SESSION_THREADS: 1,
  };
  const [first, second] = [await installServer({ ...shared, METRICS_PORT: metricsPort }), await installServer(shared)];
  second.configure({
    ETCD_ENDPOINTS: front.endpoint,
    ETCD_CA_FILE: authority.TLS_CERT_FILE,
    ETCD_CERT_FILE: old.TLS_CERT_FILE,
    ETCD_KEY_FILE: old.TLS_KEY_FILE,
  });
  copyFileSync(first.home.adminPasswordFile, second.home.adminPasswordFile);
  second.password = first.password;
  await Promise.all([first.start(), second.start()]);
  test.after.always(() => Promise.all([first.kill(), second.kill(), etcd.stop()]));

  test.serial('servers that start together share one admin, and a new user can log in on either at once', async (t) => {
    t.is((await second.query('show users')).length, 1);
    await first.query("create user tom password 'pw'");
    await (await second.connect({ user: 'tom', password: 'pw' })).end();
  });

  test.serial(
    'SIGHUP takes on a renewed certificate for etcd, and keeps the old one in place of a bad one',
    async (t) => {
      const nameOnNextConnection = async () => {
        for (const socket of front.callers.keys()) socket.destroy();
        front.callers.clear();
        await second.query('show users');
        return [...front.callers.values()].at(-1);
      };
      const renew = (name) => () => writeFileSync(old[name], readFileSync(renewed[name]));
      t.deepEqual((await second.reloadAfter(renew('TLS_CERT_FILE'))).notApplied, ['configuration']);
      t.is(await nameOnNextConnection(), 'old');
      t.deepEqual((await second.reloadAfter(renew('TLS_KEY_FILE'))).notApplied, []);
      t.is(await nameOnNextConnection(), 'renewed');
    },
  );

  test.serial(
    'without etcd a server is not ready, says why to those who log in, and still stops in order',
    async (t) => {
      await etcd.stop();
      await t.throwsAsync(first.connect(), { message: /etcd/ });
      await until(async () => (await fetch(`http://127.0.0.1:${metricsPort}/readyz`)).status === 503);
      await first.stop();
    },
  );
}
