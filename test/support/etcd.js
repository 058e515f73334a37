import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { findProgram } from './find-program.js';
import { freePort } from './postgres.js';
import { scratchDirectory } from './scratch.js';

export const ETCD = findProgram('etcd');

const allMembers = [];
// Registered ahead of the removal of their directories.
process.prependListener('exit', () => {
  for (const { child } of allMembers) child.kill('SIGKILL');
});

/** Starts a real etcd cluster on loopback. Each member can be killed, started again, paused and resumed. `flags` add to etcd's. */
export async function startEtcd(size = 1, flags = {}) {
  const directory = scratchDirectory();
  const url = async () => `http://127.0.0.1:${await freePort()}`;
  const members = [];
  for (let i = 0; i < size; i++) members.push(new Member(`m${i}`, directory, await url(), await url(), flags));
  const cluster = members.map(({ name, peerUrl }) => `${name}=${peerUrl}`).join(',');
  for (const member of members) member.start(cluster);
  allMembers.push(...members);
  const stop = () => Promise.all(members.map((member) => member.kill()));
  for (let attempt = 0; !(await Promise.all(members.map((member) => member.isHealthy()))).every(Boolean); attempt++) {
    if (attempt === 600) throw new Error('etcd did not become healthy');
    await sleep(100);
  }
  return { members, endpoints: members.map(({ clientUrl }) => clientUrl), stop };
}

class Member {
  constructor(name, directory, clientUrl, peerUrl, flags) {
    Object.assign(this, { name, directory, clientUrl, peerUrl, flags });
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
      ...this.flags,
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

  /** On a busy machine, some threads go on answering for a while after the signal. */
  async pause() {
    this.child.kill('SIGSTOP');
    const tasks = `/proc/${this.child.pid}/task`;
    const isStopped = (task) => /\) T /.test(readFileSync(join(tasks, task, 'stat'), 'utf8'));
    while (!readdirSync(tasks).every(isStopped)) await sleep(5);
  }

  resume() {
    this.child.kill('SIGCONT');
  }

  async isLeader() {
    return /^etcd_server_is_leader 1$/m.test(await this.metrics());
  }

  /** How many calls of a gRPC method it has had. */
  async callCount(method) {
    const line = new RegExp(`^grpc_server_started_total{grpc_method="${method}".*} (\\d+)$`, 'm');
    return Number(line.exec(await this.metrics())[1]);
  }

  async metrics() {
    return (await fetch(`${this.clientUrl}/metrics`)).text();
  }

  isHealthy() {
    return fetch(`${this.clientUrl}/health`, { signal: AbortSignal.timeout(2000) }).then(
      ({ ok }) => ok,
      () => false,
    );
  }
}
