import { writeFileSync } from 'node:fs';
import test from 'ava';
import { IMAGES } from '../../support/containers/images.js';
import { countJoined, JOINED_ROWS, loadTwoTables, startTimes, useLab } from '../../support/containers/suite.js';

if (useLab()) {
  let deployment;

  test.serial('Native Mode comes up on Docker, and jag and jadmin work from the host', async (t) => {
    deployment = t.context.lab.deployment();
    t.notRegex((await deployment.up('--mode', 'native', '--runtime', 'docker')).stdout, /building/);
    await loadTwoTables(deployment);
    await deployment.run('jadmin', ['createuser', 'tom:tom123']);
    t.is(await countJoined(deployment, '-u', 'tom', '-p', 'tom123'), JOINED_ROWS);
    t.like(await deployment.status(), {
      mode: 'native',
      servers: [{ host: '127.0.0.1', port: 8888, state: 'running', container: deployment.container('server-1') }],
    });
  });

  test.serial('the server is not root, its port is on loopback only, and its password is in no setting', async (t) => {
    const { host } = t.context.lab;
    const container = deployment.container('server-1');
    t.regex(await host.docker('top', container, '-o', 'pid,uid,comm'), /\s8888\s+jdbserv/);
    t.is(await host.docker('port', container), '8888/tcp -> 127.0.0.1:8888');
    t.false((await host.docker('inspect', container)).includes(deployment.password));
    t.is(
      await host
        .docker('run', '--rm', IMAGES.server, 'grep', '-rlE', '^-----BEGIN.*PRIVATE', '/opt/jaguar')
        .catch((e) => e.exitCode),
      1,
    );
  });

  test.serial('a second deployment is told of the clash, and shares the machine on another port', async (t) => {
    const { lab } = t.context;
    const before = await startTimes(lab.host);
    const second = lab.deployment();
    const up = (...args) => second.attempt('up', '--runtime', 'docker', ...args);
    t.regex((await up()).stderr, /port 8888 .* in use/);
    const name = deployment.container('').slice(0, -1);
    t.regex((await up('--port', '9000', '--name', name)).stderr, /already has volumes of a deployment named/);
    t.is((await up('--port', '9000', '--listen', '0.0.0.0')).exitCode, 0);
    t.deepEqual(await second.sql('show tables', '--tls', 'verify'), []);
    await second.provision('down', '--purge');
    t.deepEqual(await startTimes(lab.host), before);
  });

  test.serial('a server that cannot start is reported with its step, its log and a mend', async (t) => {
    const { host } = t.context.lab;
    const dockerfile = `FROM ${IMAGES.server}\nCMD ["sh", "-c", "echo the disk is on fire; exit 7"]`;
    await host.run('docker', ['build', '--tag=broken', '-'], { input: dockerfile });
    const { stderr } = await deployment.attempt('up', '--image', 'broken');
    t.regex(stderr, /the step "Server" failed: server-1 did not come up[\s\S]*the disk is on fire[\s\S]*logs server-1/);
    t.regex((await deployment.provision('logs')).stdout, /the disk is on fire/);
    await host.docker('stop', deployment.container('server-1'));
    t.regex((await deployment.status()).servers[0].cause, /status 7.*the disk is on fire/);
  });

  test.serial('an outdated image is rebuilt, and the data is all there', async (t) => {
    const { host } = t.context.lab;
    await host.run('docker', ['build', `--tag=${IMAGES.server}`, '--label=jaguar.source=old', '-'], {
      input: 'FROM broken',
    });
    writeFileSync(deployment.path('topology.yaml'), 'mode: native');
    t.regex((await deployment.up('--file', deployment.path('topology.yaml'))).stdout, /building jaguar-server/);
    t.is(await countJoined(deployment), JOINED_ROWS);
  });

  test.serial('SIGTERM stops the server cleanly, and a purge leaves nothing', async (t) => {
    const { host } = t.context.lab;
    await host.docker('stop', deployment.container('server-1'));
    t.is(await host.docker('inspect', '--format={{.State.ExitCode}}', deployment.container('server-1')), '0');
    await deployment.provision('down', '--purge');
    t.deepEqual([await host.docker('ps', '-aq'), await host.docker('volume', 'ls', '-q')], ['', '']);
  });
}
