import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  rmdirSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { digestOf } from './cache.js';

const START_TIMEOUT_MS = 120_000;

// The first process of new PID and mount namespaces. When it ends, the kernel ends dockerd and every
// container and drops all their mounts, and it ends when its standard input closes. The private /run,
// /etc/docker and /opt keep dockerd from leaving anything on the machine, and no name server is named.
const MACHINE = `
set -e
for directory in /run /etc/docker /opt; do [ ! -d $directory ] || mount -t tmpfs tmpfs $directory; done
[ ! -e /etc/resolv.conf ] || mount --bind "$RESOLV_CONF" /etc/resolv.conf
mount --make-rshared /
dockerd "$@" &
read -r _ || exit 0
kill -TERM $! && wait $!
`;

/** A real Docker engine in a network namespace: one machine, as far as a deployment can tell. */
export class DockerHost {
  #machine;

  /** `directory` holds its sockets and, under `root/`, its images, containers and volumes. */
  constructor(network, directory, { address, daemonArguments = [] } = {}) {
    Object.assign(this, { network, directory, address, daemonArguments });
    this.url = `unix://${join(directory, 'docker.sock')}`;
    this.env = { DOCKER_HOST: this.url, DOCKER_CONTEXT: undefined, DOCKER_TLS_VERIFY: undefined };
    mkdirSync(directory, { recursive: true });
  }

  get #cgroup() {
    return `jaguar-test-${digestOf(this.directory)}`;
  }

  /** Runs a program on this host: in its network, with its engine as the default. Takes execa's options. */
  run(program, args, options = {}) {
    return this.network.run(program, args, { ...options, env: { ...this.env, ...options.env } });
  }

  /** Runs the `docker` command against this engine and returns its output. */
  async docker(...args) {
    return (await execa('docker', args, { env: this.env })).stdout;
  }

  /** The kernel cannot freeze a process that is waiting for a FUSE call, and Docker then gives up, so this tries again. */
  async pause(container) {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.docker('pause', container);
      } catch (error) {
        if (attempt === 50 || !error.stderr?.includes('unable to freeze')) throw error;
      }
    }
  }

  async start() {
    const [logFile, resolvConf] = ['dockerd.log', 'resolv.conf'].map((name) => join(this.directory, name));
    writeFileSync(resolvConf, 'nameserver 127.0.0.1\n');
    const flags = [`--host=${this.url}`, `--data-root=${join(this.directory, 'root')}`, '--storage-driver=overlay2'];
    flags.push('--dns=127.0.0.1');
    flags.push('--exec-opt=native.cgroupdriver=cgroupfs', `--cgroup-parent=/${this.#cgroup}`, ...this.daemonArguments);
    const unshare = ['unshare', '--pid', '--mount', '--fork', '--kill-child', '--mount-proc'];
    const log = openSync(logFile, 'a');
    const env = { PATH: process.env.PATH, RESOLV_CONF: resolvConf };
    const machine = spawn('nsenter', [...this.network.entry, ...unshare, 'sh', '-c', MACHINE, 'sh', ...flags], {
      env,
      stdio: ['pipe', log, log],
    });
    closeSync(log);
    this.#machine = { process: machine, exited: once(machine, 'exit') };
    const deadline = Date.now() + START_TIMEOUT_MS;
    while (await this.docker('version').then(() => false, Boolean)) {
      if (machine.exitCode !== null || Date.now() > deadline) {
        throw new Error(`dockerd did not start:\n${readFileSync(logFile, 'utf8').slice(-2000)}`);
      }
      await sleep(100);
    }
  }

  /** Shuts the engine down in order, as `systemctl stop docker` would. */
  stop() {
    return this.#end('\n');
  }

  /** Kills the engine and every container at once, as a loss of power would. */
  cutPower() {
    return this.#end('');
  }

  async #end(input) {
    const machine = this.#machine;
    this.#machine = undefined;
    machine?.process.stdin.end(input);
    await machine?.exited;
    removeCgroups(this.#cgroup);
  }
}

function removeCgroups(name) {
  const remove = (directory) => {
    for (const child of readdirSync(directory, { withFileTypes: true })) {
      if (child.isDirectory()) remove(join(directory, child.name));
    }
    rmdirSync(directory);
  };
  for (const hierarchy of ['.', ...readdirSync('/sys/fs/cgroup')]) {
    const directory = join('/sys/fs/cgroup', hierarchy, name);
    if (existsSync(directory)) remove(directory);
  }
}
