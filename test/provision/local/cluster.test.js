import { existsSync, readdirSync } from 'node:fs';
import test from 'ava';
import { ETCD, startEtcd } from '../../support/etcd.js';
import { deploymentFor } from '../../support/local-deployment.js';
import { freePort } from '../../support/postgres.js';
import { requires } from '../../support/requires.js';
import { scratchDirectory } from '../../support/scratch.js';

if (requires({ etcd: ETCD })) {
  test('servers on one directory and one etcd form a cluster, which a purge of one leaves whole', async (t) => {
    const etcd = await startEtcd();
    t.teardown(etcd.stop);
    const shared = scratchDirectory();
    const join = async (deployment, env) => {
      const args = ['up', '--data-dir', shared, '--etcd', etcd.endpoints.join(), '--port', String(await freePort())];
      return deployment.run('jaguar-provision', args, { env, reject: false });
    };
    const [first, second] = [deploymentFor(t), deploymentFor(t)];
    t.regex((await join(first)).stdout, /running in distributed mode/);
    await first.sql("create table t ( key: k char(4) ); insert into t values ('here')");

    t.regex((await join(second)).stderr, /refuses the password of admin[\s\S]*Set JAGUAR_ADMIN_PASSWORD/);
    t.is((await join(second, { JAGUAR_ADMIN_PASSWORD: first.password })).exitCode, 0);
    t.like(await second.status(), { mode: 'distributed', etcd: [{ name: etcd.endpoints[0], state: 'running' }] });

    t.regex((await first.provision('down', '--purge')).stdout, /is kept, because other servers/);
    t.notDeepEqual(readdirSync(shared), []);
    t.deepEqual(await second.sql('select k from t'), ['here']);

    const { stderr } = await first.attempt('up', '--mode', 'native', '--data-dir', shared);
    t.regex(stderr, /the server did not start[\s\S]*cluster/i);
    t.false(existsSync(first.path('conf', 'deployment.yaml')));

    await etcd.stop();
    const { failed, find } = await second.verify();
    t.is(failed[0], 'etcd');
    t.regex(find('etcd').message, /ECONNREFUSED/);
    const [{ state, cause }] = (await second.status()).servers;
    t.regex(`${state}: ${cause}`, /^unhealthy: etcd has no quorum/);
  });
}
