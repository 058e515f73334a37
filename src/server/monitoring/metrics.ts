import { Counter as CounterMetric, collectDefaultMetrics, Gauge, Registry } from 'prom-client';
import { Counter, type Counters, DURATION_BOUNDS_MS } from './counters.js';

/** The state of the server at one moment. */
export interface Vitals {
  readonly sessions: number;
  readonly loggingIn: number;
  readonly failedLogins: number;
  readonly runningThreads: number;
  readonly replacedThreads: number;
  readonly counters: readonly Counters[];
  readonly licenseExpiresAt: Date | undefined;
  readonly isReadOnly: boolean;
  /** The engine's figures, by names in camel case. */
  readonly engine: Readonly<Record<string, unknown>>;
  /** Why the server cannot do its work now. */
  readonly problem: string | undefined;
}

/** Renders the process's metrics and the server's in Prometheus's text format. */
export class Metrics {
  private readonly process = new Registry();

  constructor() {
    collectDefaultMetrics({ register: this.process });
  }

  get contentType(): string {
    return this.process.contentType;
  }

  async render(vitals: Vitals): Promise<string> {
    return `${await this.process.metrics()}${await registryOf(vitals).metrics()}${durationHistogram(vitals)}`;
  }
}

function registryOf(vitals: Vitals): Registry {
  const registry = new Registry();
  const registers = [registry];
  const gauge = (name: string, help: string, value: number): void =>
    new Gauge({ name: `jaguar_${name}`, help, registers }).set(value);
  const counter = (name: string, help: string, value: number): void =>
    new CounterMetric({ name: `jaguar_${name}_total`, help, registers }).inc(value);

  gauge('ready', 'Whether the server can do its work.', Number(vitals.problem === undefined));
  gauge('read_only', 'Whether an expired licence stops writes.', Number(vitals.isReadOnly));
  gauge('connections', 'Connections that have logged in.', vitals.sessions);
  gauge('connections_logging_in', 'Connections that have yet to log in.', vitals.loggingIn);
  gauge('session_threads', 'Session threads that are running.', vitals.runningThreads);
  if (vitals.licenseExpiresAt !== undefined) {
    gauge('license_expiry_timestamp_seconds', 'When the licence ends.', vitals.licenseExpiresAt.getTime() / 1000);
  }
  counter('failed_logins', 'Logins refused for their password.', vitals.failedLogins);
  counter('session_thread_deaths', 'Session threads that died and were replaced.', vitals.replacedThreads);
  counter('errors', 'Errors sent to clients.', total(vitals, Counter.errors));
  counter('received_bytes', 'Bytes from clients.', total(vitals, Counter.receivedBytes));
  counter('sent_bytes', 'Bytes to clients.', total(vitals, Counter.sentBytes));
  for (const [name, value] of Object.entries(vitals.engine)) {
    const words = name.split(/(?=[A-Z])/).map((word) => word.toLowerCase());
    if (typeof value === 'number') gauge(`engine_${words.join('_')}`, `The engine's ${words.join(' ')}.`, value);
  }
  return registry;
}

/** prom-client can fill a histogram only one observation at a time, and these were counted on other threads. */
function durationHistogram(vitals: Vitals): string {
  const name = 'jaguar_statement_duration_seconds';
  const lines = [`# HELP ${name} Time from the start of a statement to its last row.`, `# TYPE ${name} histogram`];
  let count = 0;
  for (const [bucket, bound] of [...DURATION_BOUNDS_MS.map((ms) => ms / 1000), '+Inf'].entries()) {
    count += total(vitals, Counter.firstDurationBucket + bucket);
    lines.push(`${name}_bucket{le="${bound}"} ${count}`);
  }
  lines.push(`${name}_sum ${total(vitals, Counter.statementMs) / 1000}`, `${name}_count ${count}`, '');
  return lines.join('\n');
}

function total({ counters }: Vitals, index: number): number {
  return counters.reduce((sum, { values }) => sum + values[index], 0);
}
