import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { connect } from '#dist/client/client.js';
import { commandPath } from '#dist/provision/program/package-root.js';

/** A home as a user works with it: through jaguar-provision and the other commands. */
export class Deployment {
  #network;
  #clients = [];
  #forwardedPorts = new Map();

  /** With a `network` (see containers/lab.js), commands run inside it. */
  constructor(home, { network, env = {} } = {}) {
    this.home = home;
    this.env = { JAGUAR_HOME: home, JAGUAR_ADMIN_PASSWORD: undefined, JAGUAR_PASSWORD: undefined, ...env };
    this.#network = network;
  }

  path(...parts) {
    return join(this.home, ...parts);
  }

  get password() {
    return readFileSync(this.path('conf', 'admin.password'), 'utf8').trimEnd();
  }

  /** Runs one of Jaguar's commands on this home, with execa's options. */
  run(command, args = [], options = {}) {
    const call = [
      process.execPath,
      [commandPath(command), ...args],
      { ...options, env: { ...this.env, ...options.env } },
    ];
    return this.#network ? this.#network.run(...call) : execa(...call);
  }

  /** Runs jaguar-provision, and throws if it fails. */
  provision(...args) {
    return this.run('jaguar-provision', args);
  }

  /** Runs jaguar-provision, and returns its result whether or not it fails. */
  attempt(...args) {
    return this.run('jaguar-provision', args, { reject: false });
  }

  up(...args) {
    return this.provision('up', ...args);
  }

  async status() {
    return JSON.parse((await this.provision('status', '--json')).stdout);
  }

  /** The exit code and the checks of `verify`. `failed` names those that failed. */
  async verify() {
    const { exitCode, stdout } = await this.attempt('verify', '--json');
    const { checks } = JSON.parse(stdout);
    const failed = [...new Set(checks.filter(({ status }) => status === 'fail').map(({ name }) => name))];
    const find = (name) =>
      checks.find((c) => c.name === name && c.status !== 'pass') ?? checks.find((c) => c.name === name);
    return { exitCode, checks, failed, find };
  }

  /** Runs SQL through jag with no credentials, and returns its CSV lines without the header. */
  async sql(text, ...args) {
    return (await this.run('jag', ['--format', 'csv', '-c', text, ...args])).stdout.split('\n').slice(1);
  }

  /** The name of the container of a node such as `server-1` or `etcd-3`. */
  container(node) {
    return `${/^name: (.*)$/m.exec(readFileSync(this.path('conf', 'deployment.yaml'), 'utf8'))[1]}-${node}`;
  }

  /** The options with which a client in this process reaches one server as admin. They suit `pg` too. */
  async connection(name = 'server-1') {
    if (!this.#forwardedPorts.has(name)) {
      const { host, port } = (await this.status()).servers.find((server) => server.name === name);
      this.#forwardedPorts.set(name, this.#network ? await this.#network.forward(port, host) : port);
    }
    const [host, port] = ['127.0.0.1', this.#forwardedPorts.get(name)];
    return { host, port, hosts: [{ host, port }], user: 'admin', password: this.password, database: 'test' };
  }

  /** A client of one server, which `disconnect` closes. */
  async connect(name) {
    this.#clients.push(await connect(await this.connection(name)));
    return this.#clients.at(-1);
  }

  async disconnect() {
    await Promise.all(this.#clients.splice(0).map((client) => client.close()));
  }
}
