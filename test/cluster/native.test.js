import test from 'ava';
import { deploymentFor } from '../support/local-deployment.js';
import { freePort } from '../support/postgres.js';
import { assertSuitesPass } from './support/run-suites.js';

test('the SQL and transaction suites pass unchanged in Native Mode', async (t) => {
  const deployment = deploymentFor(t);
  await deployment.up('--mode', 'native', '--port', String(await freePort()));
  await assertSuitesPass(t, deployment, ['server-1']);
});
