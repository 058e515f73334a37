import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { findProgram } from './find-program.js';
import { freePort } from './postgres.js';
import { scratchDirectory } from './scratch.js';

export const ETCD = findProgram('etcd');

/** Starts a real etcd cluster on loopback. Each member can be killed, started again, paused and resumed. */
export async function startEtcd(size = 1) {
  const directory = scratchDirectory();
  const url = async () => `http://127.0.0.1:${await freePort()}`;
  const members = [];
  for (let i = 0; i < size; i++) members.push(new Member(`m${i}`, directory, await url(), await url()));
  const cluster = members.map(({ name, peerUrl }) => `${name}=${peerUrl}`).join(',');
  for (const member of members) member.start(cluster);
  process.on('exit', () => {
    for (const { child } of members) child.kill('SIGKILL');
  });
  const stop = () => Promise.all(members.map((member) => member.kill()));
  for (let attempt = 0; !(await Promise.all(members.map((member) => member.isHealthy()))).every(Boolean); attempt++) {
    if (attempt === 600) throw new Error('etcd did not become healthy');
    await sleep(100);
  }
  return { members, endpoints: members.map(({ clientUrl }) => clientUrl), stop };
}

class Member {
  constructor(name, directory, clientUrl, peerUrl) {
    Object.assign(this, { name, directory, clientUrl, peerUrl });
  }

  start(cluster = this.cluster) {
    this.cluster = cluster;
    const flags = {
      name: this.name,
      'data-dir': join(this.directory, this.name),
      'listen-client-urls': this.clientUrl,
      'advertise-client-urls': this.clientUrl,
      'listen-peer-urls': this.peerUrl,
      'initial-advertise-peer-urls': this.peerUrl,
      'initial-cluster': cluster,
    };
    this.child = spawn(
      ETCD,
      Object.entries(flags).map(([flag, value]) => `--${flag}=${value}`),
      { stdio: 'ignore' },
    );
    this.exited = once(this.child, 'exit');
  }

  async kill() {
    this.child.kill('SIGKILL');
    await this.exited;
  }

  pause() {
    this.child.kill('SIGSTOP');
  }

  resume() {
    this.child.kill('SIGCONT');
  }

  isHealthy() {
    return fetch(`${this.clientUrl}/health`, { signal: AbortSignal.timeout(2000) }).then(
      ({ ok }) => ok,
      () => false,
    );
  }
}
