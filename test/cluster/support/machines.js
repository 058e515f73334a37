import { MOUNT_POINT } from '#dist/provision/plan/plan.js';

/** Does to the containers of a deployment on one host what can happen to machines. */
export class Machines {
  constructor(host, deployment) {
    Object.assign(this, { host, deployment });
  }

  docker(command, node, ...args) {
    return this.host.docker(command, this.deployment.container(node), ...args);
  }

  /** Silently drops what passes between a node and the other nodes, but not its clients' traffic. Returns the repair. */
  async cutOff(node) {
    const address = await this.docker(
      'inspect',
      node,
      '--format={{range .NetworkSettings.Networks}}{{.IPAddress}}{{end}}',
    );
    const rules = async (action) => {
      for (const side of ['--source', '--destination']) {
        await this.host.run('iptables', ['--wait', action, 'DOCKER-USER', side, address, '--jump', 'DROP']);
      }
    };
    await rules('--insert');
    return () => rules('--delete');
  }

  /** Kills a node as a loss of power would: its peers get no reset, and must notice by themselves. Returns the repair. */
  async kill(node) {
    const reconnect = await this.cutOff(node);
    await this.docker('kill', node);
    return async () => {
      await reconnect();
      await this.docker('start', node);
    };
  }

  async pause(node) {
    await this.host.pause(this.deployment.container(node));
    return () => this.docker('unpause', node);
  }

  /** The path of the segment that has this text in it. */
  async segmentHolding(server, text) {
    // Other files come and go during the search, which makes grep's own status useless.
    return this.docker('exec', server, 'sh', '-c', 'grep -rlsF "$1" "$2" | grep segment', 'sh', text, MOUNT_POINT);
  }

  async hasFile(server, path) {
    return (await this.docker('exec', server, 'sh', '-c', 'test ! -e "$1" || echo yes', 'sh', path)) === 'yes';
  }

  /** Has a server's GlusterFS client keep its lock on a file, as it does between writes, until the file is deleted. */
  async holdLock(server, path) {
    const loop = `const fd = fs.openSync(process.argv[1]);
      setInterval(() => (fs.existsSync(process.argv[1]) ? fs.fsyncSync(fd) : process.exit()), 300)`;
    await this.host.docker('exec', '--detach', this.deployment.container(server), 'node', '-e', loop, path);
  }

  async etcdLeader() {
    const members = ['etcd-1', 'etcd-2', 'etcd-3'];
    const statuses = await Promise.all(
      members.map((member) => this.docker('exec', member, 'etcdctl', 'endpoint', 'status').catch(() => '')),
    );
    return members.find((_, i) => statuses[i].split(', ')[4] === 'true');
  }

  async log(node) {
    return (await this.host.run('docker', ['logs', this.deployment.container(node)], { all: true })).all;
  }
}
