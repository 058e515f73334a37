import test from 'ava';
import { useLab } from '../support/containers/suite.js';
import { assertSuitesPass } from './support/run-suites.js';

if (useLab()) {
  test.serial('the SQL and transaction suites pass unchanged in Scalable Mode', async (t) => {
    const deployment = t.context.lab.deployment();
    await deployment.up('--mode', 'scalable');
    await assertSuitesPass(t, deployment, ['server-1']);
  });
}
