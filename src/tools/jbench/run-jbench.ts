import { availableParallelism } from 'node:os';
import { createHistogram } from 'node:perf_hooks';
import { CommandError } from '../../cli/support/command.js';
import type { ConnectionFlags } from '../../cli/support/connection-flags.js';
import { loginOf } from '../../cli/support/log-in.js';
import { connect } from '../../client/client.js';
import { ClientState } from '../../client/jaguar-error.js';
import { type ClientGroup, connectGroup, connectGroupInThread } from './client-group.js';
import { prepareTable } from './prepare-table.js';
import { formatReport, type Report, reportOf } from './report.js';
import { type PerOperation, parseCounts, type Workload } from './workload.js';

const DEFAULT_LOGIN = { user: 'test', password: 'test' };

export interface JbenchFlags extends ConnectionFlags {
  readonly requests: string;
  readonly clients: number;
  readonly threads?: number;
  readonly embedded?: string | true;
  readonly json?: boolean;
}

function workloadOf(counts: PerOperation<number>, keys: string[]): Workload {
  return {
    counts,
    keys,
    latencies: { insert: createHistogram(), update: createHistogram(), query: createHistogram() },
  };
}

/** The clock starts when every client has connected. */
async function measure(
  connecting: (ClientGroup | Promise<ClientGroup>)[],
  workload: Workload,
  clients: number,
): Promise<Report> {
  try {
    const groups = await Promise.all(connecting);
    const startedAt = performance.now();
    await Promise.all(groups.map((group) => group.run()));
    return reportOf(workload, clients, (performance.now() - startedAt) / 1000);
  } finally {
    await Promise.allSettled(connecting.map(async (group) => (await group).close()));
  }
}

async function measureServer(flags: JbenchFlags, counts: PerOperation<number>): Promise<Report> {
  const options = { ...(await loginOf(flags, DEFAULT_LOGIN)).options, applicationName: 'jbench' };
  const client = await connect(options).catch((error) => {
    if (error.code !== ClientState.wrongPassword || flags.user !== undefined) throw error;
    throw new CommandError(error.message, 'Run "jadmin createuser test:test", or name another user with -u.');
  });
  const workload = workloadOf(counts, await prepareTable(client, counts).finally(() => client.close()));

  // The other half of the cores is left to the server, which is usually on this machine.
  const threads = Math.min(flags.clients, flags.threads ?? Math.ceil(availableParallelism() / 2));
  const numbers = Array.from({ length: flags.clients }, (_, number) => number);
  const connecting = numbers.slice(0, threads).map((thread) => {
    const plan = { options, workload, clientNumbers: numbers.filter((number) => number % threads === thread) };
    return thread === 0 ? connectGroup(plan) : connectGroupInThread(plan);
  });
  return measure(connecting, workload, flags.clients);
}

async function measureEmbedded(flags: JbenchFlags, counts: PerOperation<number>): Promise<Report> {
  const { openBenchDatabase, openEmbeddedGroup } = await import('./embedded-sessions.js');
  const database = await openBenchDatabase(flags);
  try {
    const workload = workloadOf(counts, await prepareTable(database, counts));
    return await measure([openEmbeddedGroup(database, flags.clients, workload)], workload, flags.clients);
  } finally {
    await database.close();
  }
}

export async function runJbench(flags: JbenchFlags): Promise<void> {
  const counts = parseCounts(flags.requests);
  const report = await (flags.embedded === undefined ? measureServer : measureEmbedded)(flags, counts);
  process.stdout.write(flags.json ? `${JSON.stringify(report)}\n` : formatReport(report));
}
