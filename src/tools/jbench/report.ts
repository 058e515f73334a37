import { type Operation, operationsIn, type Workload } from './workload.js';

interface OperationReport {
  readonly operation: Operation;
  readonly count: number;
  readonly perSecond: number;
  readonly p50Ms: number;
  readonly p95Ms: number;
  readonly p99Ms: number;
  readonly maxMs: number;
}

export interface Report {
  readonly clients: number;
  readonly count: number;
  readonly seconds: number;
  readonly perSecond: number;
  readonly operations: readonly OperationReport[];
}

const COLUMN_WIDTH = 11;

export function reportOf({ counts, latencies }: Workload, clients: number, seconds: number): Report {
  const operations = operationsIn(counts).map((operation) => {
    const histogram = latencies[operation];
    const [p50Ms, p95Ms, p99Ms, maxMs] = [50, 95, 99, 100].map((rank) => histogram.percentile(rank) / 1e6);
    return {
      operation,
      count: histogram.count,
      perSecond: Math.round(histogram.count / seconds),
      p50Ms,
      p95Ms,
      p99Ms,
      maxMs,
    };
  });
  const count = operations.reduce((sum, operation) => sum + operation.count, 0);
  return { clients, count, seconds, perSecond: Math.round(count / seconds), operations };
}

export function formatReport({ clients, count, seconds, perSecond, operations }: Report): string {
  const table = [
    ['operation', 'count', 'per second', 'p50 ms', 'p95 ms', 'p99 ms', 'max ms'],
    ...operations.map((row) => [
      row.operation,
      String(row.count),
      String(row.perSecond),
      ...[row.p50Ms, row.p95Ms, row.p99Ms, row.maxMs].map((ms) => ms.toFixed(3)),
    ]),
  ];
  const lines = table.map(
    ([name, ...cells]) => name.padEnd(9) + cells.map((cell) => ` ${cell.padStart(COLUMN_WIDTH)}`).join(''),
  );
  const who = clients === 1 ? '1 client' : `${clients} clients`;
  return `${lines.join('\n')}\n${count} operations by ${who} in ${seconds.toFixed(3)} s: ${perSecond} per second\n`;
}
