import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { execa } from 'execa';
import { PACKAGE_ROOT } from '#dist/provision/program/package-root.js';
import { findProgram } from '../../support/find-program.js';
import { requires } from '../../support/requires.js';

if (requires({ shellcheck: findProgram('shellcheck') })) {
  test('the shell scripts of the images and hosts pass shellcheck', async (t) => {
    const scripts = ['docker/server', 'docker/gluster', 'provisioning'].flatMap((directory) =>
      readdirSync(join(PACKAGE_ROOT, directory)).flatMap((name) =>
        name === 'Dockerfile' ? [] : join(directory, name),
      ),
    );
    t.like(await execa('shellcheck', scripts, { cwd: PACKAGE_ROOT, reject: false }), { exitCode: 0, stdout: '' });
  });
}
