// The other two ways to a Docker engine of the lab: TLS and SSH.
import { spawn } from 'node:child_process';
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { ensureCertificate } from '#dist/provision/secrets/issue-certificates.js';
import { findProgram } from '../find-program.js';
import { until } from '../server.js';

/** Makes certificates under the names that Docker expects, and returns the arguments that have dockerd use them. */
export async function tlsDaemonArguments(directory, address) {
  await ensureCertificate(directory, address.repeat(4), { authority: 'clients', name: 'docker', hostNames: [address] });
  const names = { 'clients-ca.crt': 'ca.pem', 'docker.crt': 'cert.pem', 'docker.key': 'key.pem' };
  for (const [ours, dockers] of Object.entries(names)) renameSync(join(directory, ours), join(directory, dockers));
  const [ca, cert, key] = Object.values(names).map((name) => join(directory, name));
  return [`--host=tcp://${address}:2376`, '--tlsverify', `--tlscacert=${ca}`, `--tlscert=${cert}`, `--tlskey=${key}`];
}

/** Starts sshd on a host. With `path` as PATH, ssh has its key. `stop` ends it, as does the end of this process. */
export async function startSsh(lab, host) {
  const directory = join(lab.directory, 'ssh');
  const file = (name) => join(directory, name);
  mkdirSync(file('bin'), { recursive: true });
  for (const name of ['host', 'user']) await execa('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', file(name)]);
  writeFileSync(file('known_hosts'), `${host.address} ${readFileSync(file('host.pub'), 'utf8')}`);
  writeFileSync(file('ssh_config'), `IdentityFile ${file('user')}\nUserKnownHostsFile ${file('known_hosts')}\n`);
  writeFileSync(file('bin/ssh'), `#!/bin/sh\nexec ${findProgram('ssh')} -F ${file('ssh_config')} "$@"\n`, {
    mode: 0o755,
  });
  const settings = [
    `ListenAddress ${host.address}`,
    `HostKey ${file('host')}`,
    `AuthorizedKeysFile ${file('user.pub')}`,
    'StrictModes no',
    'PasswordAuthentication no',
    'PidFile none',
    // The account's own start-up files are none of the test's business.
    `SetEnv DOCKER_HOST=${host.url} HOME=${directory}`,
  ];
  writeFileSync(file('sshd_config'), `${settings.join('\n')}\n`);

  const script = `mount -t tmpfs tmpfs /run && mkdir -m 755 /run/sshd && ${findProgram('sshd')} -f "$0" && exec cat`;
  const unshare = ['unshare', '--pid', '--mount', '--fork', '--kill-child', '--mount-proc'];
  const sshd = spawn('nsenter', [...host.network.entry, ...unshare, 'sh', '-c', script, file('sshd_config')], {
    stdio: ['pipe', 'ignore', 'inherit'],
  });
  await until(() => lab.network.run(file('bin/ssh'), [host.address, 'true']).catch(() => false));
  return { path: `${file('bin')}:${process.env.PATH}`, stop: () => sshd.stdin.end() };
}
