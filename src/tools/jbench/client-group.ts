import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { ConnectOptions } from '../../client/options.js';
import { openWireSession } from './wire-session.js';
import { type BenchSession, operationsIn, runClients, type Workload } from './workload.js';

/** The clients of one thread, connected and waiting to start. */
export interface ClientGroup {
  run(): Promise<void>;
  close(): Promise<unknown>;
}

export interface GroupPlan {
  readonly options: ConnectOptions;
  readonly workload: Workload;
  readonly clientNumbers: readonly number[];
}

export function groupOf(sessions: readonly BenchSession[], workload: Workload): ClientGroup {
  return {
    run: () => runClients(sessions, workload),
    close: () => Promise.all(sessions.map((session) => session.close())),
  };
}

export async function connectGroup({ options, workload, clientNumbers }: GroupPlan): Promise<ClientGroup> {
  const sessions: BenchSession[] = [];
  const group = groupOf(sessions, workload);
  try {
    for (const number of clientNumbers)
      sessions.push(await openWireSession(options, number, operationsIn(workload.counts)));
  } catch (error) {
    await group.close();
    throw error;
  }
  return group;
}

/** The thread posts once when it has connected and once when it has finished. Its failure rejects either wait. */
export async function connectGroupInThread(plan: GroupPlan): Promise<ClientGroup> {
  const worker = new Worker(new URL('./client-thread.js', import.meta.url), { workerData: plan });
  await once(worker, 'message');
  return {
    async run() {
      worker.postMessage('start');
      await once(worker, 'message');
    },
    close: () => worker.terminate(),
  };
}
