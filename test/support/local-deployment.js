import { join } from 'node:path';
import { Deployment } from './deployment.js';
import { scratchDirectory } from './scratch.js';

/** A home that does not exist yet, under a name that a careless script would trip on. */
export function newDeployment(env) {
  return new Deployment(join(scratchDirectory(), "it's $HOME"), { env });
}

/** As `newDeployment`, and its server is stopped when the test ends. */
export function deploymentFor(t, env) {
  const deployment = newDeployment(env);
  t.teardown(() => deployment.run('jdbstop'));
  return deployment;
}
