// How an engine is found and addressed. The engines here are stand-ins, for versions and faults that no real one has.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import test from 'ava';
import { execa } from 'execa';
import { endpointOf } from '#dist/provision/docker/endpoint.js';
import { Engine } from '#dist/provision/docker/engine.js';
import { findProgram } from '../../support/find-program.js';
import { requires } from '../../support/requires.js';
import { scratchDirectory } from '../../support/scratch.js';

/** An engine that offers these versions, and answers any other call with the status and body that `answer` gives. */
async function standIn(t, versions, answer = () => [200, []]) {
  const paths = [];
  const server = createServer(({ url }, response) => {
    const [path] = url.split('?');
    const [status, body] = path === '/version' ? [200, versions] : answer(path);
    if (path !== '/version') paths.push(path);
    response.writeHead(status).end(JSON.stringify(body));
  });
  const socket = join(scratchDirectory(), 'docker.sock');
  await once(server.listen(socket), 'listening');
  t.teardown(() => server.close().closeAllConnections());
  return { paths, connect: () => Engine.connect({ name: 'here', docker: `unix://${socket}` }, 'jaguar') };
}

test.serial('calls name the oldest version of the API that both sides know', async (t) => {
  for (const [MinAPIVersion, used] of [
    ['1.24', '1.41'],
    ['1.44', '1.44'],
  ]) {
    const { paths, connect } = await standIn(t, { ApiVersion: '1.52', MinAPIVersion });
    await (await connect()).containers();
    t.deepEqual(paths, [`/v${used}/containers/json`]);
  }
  const old = await standIn(t, { Version: '19.03.15', ApiVersion: '1.40', MinAPIVersion: '1.12' });
  await t.throwsAsync(old.connect(), { message: /has version 19\.03\.15/ });
});

test.serial('a container that Docker is already removing is waited for', async (t) => {
  const answer = (path) =>
    path.endsWith('/c1')
      ? [409, { message: 'removal is already in progress' }]
      : [path.endsWith('/stop') ? 204 : 200, {}];
  const { paths, connect } = await standIn(t, { ApiVersion: '1.41' }, answer);
  await (await connect()).remove({ Id: 'c1', State: 'running' });
  t.is(paths.at(-1), '/v1.41/containers/c1/wait');
});

if (requires({ docker: findProgram('docker') })) {
  test.serial('the variables and contexts choose the engine as they do for the docker command', async (t) => {
    const directory = scratchDirectory();
    const [ofHost, ofContext] = ['host', 'context'].map((name) => `unix://${join(directory, name)}.sock`);
    for (const name of Object.keys(process.env)) if (name.startsWith('DOCKER_')) delete process.env[name];
    process.env.DOCKER_CONFIG = directory;
    await execa('docker', ['context', 'create', 'other', '--docker', `host=${ofContext}`]);

    process.env.DOCKER_HOST = ofHost;
    t.is((await endpointOf({})).url, ofHost);
    process.env.DOCKER_CONTEXT = 'other';
    t.is((await endpointOf({})).url, ofContext);
    process.env.DOCKER_CONTEXT = 'missing';
    await t.throwsAsync(endpointOf({}), { message: /docker failed/ });

    Object.assign(process.env, { DOCKER_CONTEXT: '', DOCKER_HOST: 'tcp://127.0.0.1' });
    t.is((await endpointOf({})).options.port, 2375);
  });
}
