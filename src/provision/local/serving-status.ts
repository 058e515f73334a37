import { ClientState, JaguarError } from '../../client/jaguar-error.js';
import type { Home } from '../../server/config/home.js';
import { connectTo } from '../home/admin-access.js';
import type { LocalPlan } from '../plan/plan.js';
import type { NodeStatus } from '../runtime.js';

/** A server that has lost its cluster still answers on its port, and etcd may look well from here. Only a login tells. */
export async function servingStatus(home: Home, plan: LocalPlan, node: NodeStatus): Promise<NodeStatus> {
  if (plan.mode !== 'distributed' || node.role !== 'server' || node.state !== 'running') return node;
  try {
    await (await connectTo(home, plan, plan.servers[0])).close();
    return node;
  } catch (error) {
    const isCutOff = error instanceof JaguarError && error.code === ClientState.serverUnavailable;
    return isCutOff ? { ...node, state: 'unhealthy', cause: error.message } : node;
  }
}
