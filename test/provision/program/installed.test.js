// The three ways to get Jaguar, each from the last commit, outside the checkout and with its own node_modules.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { execa } from 'execa';
import { PACKAGE_ROOT } from '#dist/provision/program/package-root.js';
import { deploymentFor } from '../../support/local-deployment.js';
import { freePort } from '../../support/postgres.js';
import { RUNS_SLOW_TESTS } from '../../support/requires.js';
import { scratchDirectory } from '../../support/scratch.js';

const directory = scratchDirectory();
const clone = join(directory, 'clone');
// `npm test` would pass its own project's settings down to these runs of npm.
const inherited = Object.keys(process.env).filter((name) =>
  /^npm_(package|lifecycle|config_(local_)?prefix)/i.test(name),
);
const env = {
  ...Object.fromEntries(inherited.map((name) => [name, undefined])),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
};

function npm(args, cwd = directory, extraEnv = {}) {
  return execa('npm', args, { cwd, env: { ...env, ...extraEnv } });
}

/** Runs `up` by way of `start`, and checks that the home it leaves works by itself. */
async function expectUp(t, start) {
  t.timeout(15 * 60_000);
  const deployment = deploymentFor(t);
  t.regex(
    (await start(['--port', String(await freePort())], deployment.env)).stdout,
    /Jaguar is running in native mode/,
  );
  const { stdout } = await execa(deployment.path('bin', 'jag'), ['--format', 'csv', '-c', 'select 6 * 7 as n'], {
    env: deployment.env,
  });
  t.is(stdout, 'n\n42');
}

async function upFrom(prefix, args, upEnv) {
  return execa(join(prefix, 'bin', 'jaguar-provision'), ['up', '--mode', 'native', ...args], {
    cwd: directory,
    env: upEnv,
  });
}

test.before(() => execa('git', ['clone', '--quiet', PACKAGE_ROOT, clone]));

test.serial('npm start in a fresh clone leaves a verified server running', (t) =>
  expectUp(t, (args, upEnv) => npm(['start', '--', ...args], clone, upEnv)),
);

test.serial('a packed tarball does the same, and holds all that an image is built from', (t) =>
  expectUp(t, async (args, upEnv) => {
    const prefix = join(directory, 'from-tarball');
    await npm(['pack', '--ignore-scripts', '--pack-destination', directory], clone);
    const tarball = readdirSync(directory).find((name) => name.endsWith('.tgz'));
    await npm(['install', '--global', '--prefix', prefix, join(directory, tarball)]);
    const [name] = readdirSync(join(prefix, 'lib', 'node_modules'));
    const { copyProgram } = await import(
      join(prefix, 'lib', 'node_modules', name, 'dist/provision/program/copy-program.js')
    );
    copyProgram(join(directory, 'context'));
    t.true(readdirSync(join(directory, 'context', 'docker')).includes('Dockerfile'));
    return upFrom(prefix, args, upEnv);
  }),
);

if (RUNS_SLOW_TESTS) {
  test.serial('a git URL does the same', (t) =>
    expectUp(t, async (args, upEnv) => {
      const prefix = join(directory, 'from-git');
      await npm(['install', '--global', '--install-links', '--prefix', prefix, `git+file://${clone}`]);
      return upFrom(prefix, args, upEnv);
    }),
  );
}
