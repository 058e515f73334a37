// Real Docker engines for tests and benchmarks, in network namespaces that no traffic can leave:
//
//     const lab = await Lab.open();
//     const deployment = lab.deployment();
//     await deployment.up('--mode', 'distributed');
//     const client = await deployment.connect('server-2');
//     await lab.host.pause(deployment.container('server-1'));
//     await lab.close();
//
// It needs root. Whatever it starts ends with this process, even if that is killed.
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Deployment } from '../deployment.js';
import { findProgram } from '../find-program.js';
import { QUICK_START_ENV } from '../server.js';
import { CACHE_DIRECTORY, lock } from './cache.js';
import { DockerHost } from './docker-host.js';
import { installImages } from './images.js';
import { Network } from './network.js';

const SUBNET = '10.88.0';
const PROGRAMS = ['docker', 'dockerd', 'docker-compose', 'dpkg-scanpackages', 'flock', 'ip', 'mmdebstrap', 'unshare'];

/** What `requires` takes for a suite that opens a lab. */
export const CONTAINER_NEEDS = {
  root: process.getuid() === 0,
  '/dev/fuse': existsSync('/dev/fuse'),
  ...Object.fromEntries(PROGRAMS.map((program) => [program, findProgram(program)])),
};

export class Lab {
  hosts = [];
  #networks = [];
  #deployments = [];
  #release;

  /**
   * Starts `hostCount` engines that have the images. Several are joined by a switch, from which commands
   * are run. `daemonArguments(address, lab)` may add to each dockerd's. Only one lab is open on a machine
   * at a time, because two clusters would starve each other on a small one.
   */
  static async open({ hostCount = 1, daemonArguments = () => [] } = {}) {
    const lab = new Lab();
    try {
      lab.#release = await lock('lab');
      await lab.#start(hostCount, daemonArguments);
      return lab;
    } catch (error) {
      await lab.close();
      throw error;
    }
  }

  async #start(hostCount, daemonArguments) {
    // It is beside the images because hard links cannot cross filesystems. A killed run may have left it.
    this.directory = join(CACHE_DIRECTORY, 'lab');
    rmSync(this.directory, { recursive: true, force: true });
    mkdirSync(this.directory);
    /** The network that commands are run in. */
    this.network = await this.#createNetwork();
    if (hostCount > 1) await this.network.becomeSwitch(`${SUBNET}.1`);
    for (let number = 1; number <= hostCount; number++) {
      const address = hostCount > 1 ? `${SUBNET}.${10 + number}` : undefined;
      const network = hostCount > 1 ? await this.#createNetwork() : this.network;
      if (hostCount > 1) await this.network.plugIn(network, `host-${number}`, address);
      const options = { address, daemonArguments: await daemonArguments(address, this) };
      this.hosts.push(new DockerHost(network, join(this.directory, `host-${number}`), options));
    }
    await installImages(this.hosts);
    await Promise.all(this.hosts.map((host) => host.start()));
  }

  async #createNetwork() {
    this.#networks.push(await Network.create());
    return this.#networks.at(-1);
  }

  get host() {
    return this.hosts[0];
  }

  /** A new, empty home whose commands run in the lab, with the first engine as the default. */
  deployment(env = {}) {
    const home = join(this.directory, `home-${this.#deployments.length + 1}`);
    this.#deployments.push(
      new Deployment(home, { network: this.network, env: { ...QUICK_START_ENV, ...this.host.env, ...env } }),
    );
    return this.#deployments.at(-1);
  }

  /** Pulls a host's cable out of the switch, or puts it back. Its engine can still be reached by its socket. */
  async setLink(host, state) {
    await this.network.run('ip', ['link', 'set', `host-${this.hosts.indexOf(host) + 1}`, state]);
  }

  async close() {
    await Promise.all(this.#deployments.map((deployment) => deployment.disconnect()));
    await Promise.all(this.hosts.map((host) => host.cutPower()));
    for (const network of this.#networks) network.close();
    if (this.directory !== undefined) rmSync(this.directory, { recursive: true, force: true });
    this.#release?.();
  }
}
