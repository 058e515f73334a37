import { fileURLToPath } from 'node:url';
import { execa } from 'execa';

const ROOT = fileURLToPath(new URL('../../..', import.meta.url));
const SUITES = ['test/sql/statements', 'test/sql/session', 'test/sql/reference.test.js'];
const TIMEOUT_MS = 15 * 60_000;

/** Runs the SQL and transaction suites against the servers of a deployment, whose sessions take them in turn. */
export async function assertSuitesPass(t, deployment, servers) {
  t.timeout(TIMEOUT_MS);
  const connections = await Promise.all(servers.map((server) => deployment.connection(server)));
  const env = {
    JAGUAR_TEST_HOSTS: connections.map(({ host, port }) => `${host}:${port}`).join(),
    JAGUAR_TEST_PASSWORD: deployment.password,
  };
  const { exitCode, all } = await execa('ava', SUITES, { cwd: ROOT, preferLocal: true, env, all: true, reject: false });
  t.is(exitCode, 0, all);
  t.log(/\d+ tests passed/.exec(all)[0]);
}
