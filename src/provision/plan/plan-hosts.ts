import { ProvisionError } from '../provision-error.js';
import { isEveryInterface, isLoopback } from '../topology/addresses.js';
import type { Topology } from '../topology/topology.js';
import type { HostPlan } from './plan.js';

export const THIS_MACHINE = 'local';

/** The hosts of a topology: this machine, one other, or three and more. */
export function planHosts({ mode, hosts = [], listen }: Topology): HostPlan[] {
  if (hosts.length === 0) return [{ name: THIS_MACHINE }];
  if (mode === 'native' && hosts.length > 1) {
    throw new ProvisionError(`Native Mode is one server, so it cannot use ${hosts.length} hosts`, 'List one host.');
  }
  if (hosts.length === 2) {
    throw new ProvisionError(
      'two hosts cannot work: when they lose sight of each other, neither can tell whether it may go on writing',
      'Add a third host. With --arbiter it stores no data, so it can be small.',
    );
  }
  if (listen !== undefined) {
    const isReachable =
      hosts.length > 1 ? isEveryInterface(listen) : !isLoopback(listen) || isLoopback(hosts[0].address);
    if (!isReachable) {
      throw new ProvisionError(
        `servers on other hosts cannot listen on ${listen}`,
        "Leave out listen (LISTEN_ADDRESS in jaguar.conf) to use each host's own address, or set it to 0.0.0.0.",
      );
    }
  }
  const planned = hosts.map((host, index) => ({
    ...host,
    name: host.name ?? `host-${index + 1}`,
    docker: host.docker ?? (isLoopback(host.address) ? undefined : `ssh://${host.address}`),
  }));
  for (const host of planned) checkHost(host, planned);
  return planned;
}

function checkHost(host: HostPlan & { address: string }, all: readonly HostPlan[]): void {
  if (all.length > 1 && isLoopback(host.address)) {
    throw new ProvisionError(
      `the other hosts cannot reach ${host.name} at ${host.address}`,
      'Give its address on your network. To put every node on this machine, list no hosts.',
    );
  }
  for (const field of ['name', 'address', 'docker'] as const) {
    if (all.some((other) => other !== host && other[field] === host[field])) {
      throw new ProvisionError(
        `two hosts have the same ${field === 'docker' ? 'Docker endpoint' : field}, ${host[field]}`,
        'Replicas belong on different machines. To put every node on this machine, list no hosts.',
      );
    }
  }
  if ((host.docker?.startsWith('tcp://') ?? false) !== (host.certificates !== undefined)) {
    throw new ProvisionError(
      `${host.name}: a tcp:// Docker endpoint and certificates go together, because passwords and keys are sent over it`,
      'Set certificates to the directory that holds ca.pem, cert.pem and key.pem, or use ssh://.',
    );
  }
}
