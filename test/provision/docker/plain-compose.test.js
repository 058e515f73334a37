import { join } from 'node:path';
import test from 'ava';
import { PACKAGE_ROOT } from '#dist/provision/program/package-root.js';
import { eventually, useLab } from '../../support/containers/suite.js';

// Distributed Mode's file has every kind of service that the other two have.
if (useLab()) {
  test('the file in compose/ works with nothing but Compose', async (t) => {
    const { host } = t.context.lab;
    const options = { cwd: join(PACKAGE_ROOT, 'compose', 'distributed'), env: { JAGUAR_ADMIN_PASSWORD: 'my choice' } };
    await host.run('docker-compose', ['up', '--detach'], options);
    const jag = (server, sql) =>
      host.docker('exec', `jaguar-distributed-${server}`, 'jag', '-p', 'my choice', '--format', 'csv', '-c', sql);
    for (const server of ['server-1', 'server-3']) await eventually(() => jag(server, 'select 1').catch(() => false));
    await jag('server-1', "create table t ( key: k char(4) ); insert into t values ('here')");
    t.is(await jag('server-3', 'select k from t'), 'k\nhere');
  });
}
