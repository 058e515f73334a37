import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { connect } from '#dist/client/client.js';
import { Network } from '../../support/containers/network.js';
import { Deployment } from '../../support/deployment.js';
import { findProgram } from '../../support/find-program.js';
import { requires } from '../../support/requires.js';
import { scratchDirectory } from '../../support/scratch.js';

if (requires({ root: process.getuid() === 0, ip: findProgram('ip'), psql: findProgram('psql') })) {
  test('listening beyond loopback sets up TLS that clients can check', async (t) => {
    const network = await Network.create();
    const deployment = new Deployment(join(scratchDirectory(), 'home'), { network });
    t.teardown(() => deployment.run('jdbstop').finally(() => network.close()));
    const authority = deployment.path('conf', 'tls', 'clients-ca.crt');

    t.true((await deployment.up('--listen', '0.0.0.0')).stdout.includes(authority));
    const env = { PGPASSWORD: deployment.password, PGSSLMODE: 'verify-full', PGSSLROOTCERT: authority };
    const psql = await network.run(
      'psql',
      ['-h', 'localhost', '-p', '8888', '-U', 'admin', '-Atc', 'select 7', 'test'],
      { env },
    );
    t.is(psql.stdout, '7');
    await t.throwsAsync(connect({ ...(await deployment.connection()), tls: true }), { message: /not trusted/ });

    const before = readFileSync(authority, 'utf8');
    rmSync(deployment.path('conf', 'tls', 'server.crt'));
    t.deepEqual((await deployment.verify()).failed, ['certificates']);
    await deployment.up();
    t.is(readFileSync(authority, 'utf8'), before);
  });
}
