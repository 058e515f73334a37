import { fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { execa } from 'execa';

/**
 * A network namespace with no way out. It has no name and lives only as long as the processes in it, and
 * the one that holds it ends when its standard input closes, so it cannot outlive the test process.
 */
export class Network {
  #holder;
  #relays = [];

  static async create() {
    const network = new Network();
    const script = 'ip link set lo up && echo && exec cat';
    network.#holder = spawn('unshare', ['--net', 'sh', '-c', script], { stdio: ['pipe', 'pipe', 'inherit'] });
    await once(network.#holder.stdout, 'data');
    return network;
  }

  /** The arguments of `nsenter` that lead into it. */
  get entry() {
    return [`--net=/proc/${this.#holder.pid}/ns/net`];
  }

  /** Runs a program inside, with execa's options. */
  run(program, args = [], options = {}) {
    return execa('nsenter', [...this.entry, program, ...args], options);
  }

  /** Becomes a switch that others can be plugged into, and takes `address` on it. */
  async becomeSwitch(address) {
    await this.#ip(['link add switch type bridge', `addr add ${address}/24 dev switch`, 'link set switch up']);
  }

  /** Joins `network` to this switch by a link named `link` on this side. */
  async plugIn(network, link, address) {
    await this.#ip([
      `link add ${link} type veth peer name eth0 netns ${network.#holder.pid}`,
      `link set ${link} master switch up`,
    ]);
    await network.#ip([`addr add ${address}/24 dev eth0`, 'link set eth0 up']);
  }

  #ip(commands) {
    return this.run('ip', ['-batch', '-'], { input: commands.join('\n') });
  }

  /** A port on this machine's loopback that leads to `host:port` inside, for clients in the test process. */
  async forward(port, host = '127.0.0.1') {
    const listener = createServer();
    await once(listener.listen(0, '127.0.0.1'), 'listening');
    const outerPort = listener.address().port;
    const options = { execPath: 'nsenter', execArgv: [...this.entry, process.execPath] };
    const relay = fork(new URL('./relay.js', import.meta.url), [host, String(port)], options);
    this.#relays.push(relay);
    relay.send('listen', listener);
    await once(relay, 'message');
    listener.close();
    return outerPort;
  }

  close() {
    for (const relay of this.#relays) relay.kill();
    this.#holder.stdin.end();
  }
}
