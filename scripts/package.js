// Builds the server and client tarballs in the directory given as an argument, or else the current one.
// Each holds the compiled program with its dependencies, so a host needs only Node.
import { mkdirSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { execa } from 'execa';
import { copyProgram } from '#dist/provision/program/copy-program.js';
import { VERSION } from '#dist/version.js';

/** For each tarball, the scripts at its top and the ones in provisioning/ that they lead to. */
const TARBALLS = {
  server: {
    'install.sh': 'install.sh',
    'SetupUserAccount.sh': 'SetupUserAccount.sh',
    'SetupGlusterOnFirstHost.sh': 'SetupGlusterOnFirstHost.sh',
    'SetupGlusterOnOtherHosts.sh': 'SetupGlusterOnOtherHosts.sh',
  },
  client: { 'install.sh': 'install-client.sh' },
};

const out = resolve(process.argv[2] ?? '.');
const staging = mkdtempSync(join(tmpdir(), 'jaguar-package-'));
try {
  mkdirSync(out, { recursive: true });
  for (const [kind, scripts] of Object.entries(TARBALLS)) {
    const name = `jaguar-${kind}-${VERSION}`;
    copyProgram(join(staging, name));
    for (const [link, script] of Object.entries(scripts)) {
      symlinkSync(join('provisioning', script), join(staging, name, link));
    }
    const tarball = join(out, `${name}.tar.gz`);
    // One account unpacks it and another installs it, so all must be able to read it.
    await execa('tar', ['--owner=0', '--group=0', '--mode=a+rX', '-czf', tarball, '-C', staging, name]);
    console.log(tarball);
  }
} finally {
  rmSync(staging, { recursive: true, force: true });
}
