import { randomBytes, randomFillSync } from 'node:crypto';
import { damaged } from '../../storage/files/format.js';
import { ByteWriter } from '../../types/byte-writer.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import { decodeCheckpoint, encodeCheckpoint } from '../checkpoint-format.js';
import { type AppendResult, type Checkpoint, type CommitLog, type LogEntry, LogTrimmed } from '../commit-log.js';
import { FRAME_HEADER_BYTES, FRAME_ID_BYTES, readFrame, writeFrame } from '../frame.js';
import { unknownOutcome } from '../unknown-outcome.js';
import { EtcdClient } from './etcd-client.js';
import { EtcdCluster } from './etcd-cluster.js';
import {
  beneath,
  CHECKPOINT_KEY,
  CLUSTER_KEY,
  digitsOf,
  HEAD_KEY,
  keyOf,
  LAYOUT_VERSION,
  positionsIn,
} from './etcd-keys.js';
import type { EtcdOptions } from './etcd-options.js';
import { hasValue, hasValueBelow, isAbsent, type Pair, pairsOf, TXN, type TxnRequest } from './etcd-protocol.js';

/** etcd takes 1.5 MiB in a request. */
const PART_BYTES = 2 ** 20;
/** Entries vary from bytes to a megabyte, so a read starts with few and takes more while they prove small. */
const FIRST_PAGE_ENTRIES = 16;
const MAX_PAGE_ENTRIES = 1024;
const SMALL_PAGE_BYTES = 2 ** 20;
/** The longest that a writer stands back for the others. */
const MAX_YIELD_MS = 20;

/** The commit log of a cluster, laid out as etcd-keys.ts says. */
export class EtcdLog implements CommitLog {
  readonly cluster: EtcdCluster;
  private readonly client: EtcdClient;
  private readonly writerKey = keyOf('waiting', randomBytes(6).toString('hex'));
  /** After a win over other writers, the position up to which it is their turn. */
  private yielding: { untilPosition: number; untilMs: number } | undefined;

  constructor(options: EtcdOptions) {
    this.client = new EtcdClient(options);
    this.cluster = new EtcdCluster(this.client);
  }

  async head(): Promise<number> {
    return positionIn((await this.client.get({ key: HEAD_KEY }))[0]);
  }

  async clusterId(): Promise<string | undefined> {
    const [[pair]] = await this.client.get({ key: CLUSTER_KEY });
    if (pair === undefined) return undefined;
    const { format, id } = JSON.parse(pair.value.toString());
    if (format === LAYOUT_VERSION) return id;
    const message = `etcd holds a cluster in format ${format}, but this Jaguar reads only up to format ${LAYOUT_VERSION}`;
    throw new SqlError(SqlState.featureNotSupported, message, { hint: 'Use the newer Jaguar that wrote it.' });
  }

  /** Starts a cluster unless etcd has one, and returns the id of the one that it then has. */
  async claimClusterId(): Promise<string | undefined> {
    const cluster = JSON.stringify({ format: LAYOUT_VERSION, id: randomBytes(8).toString('hex') });
    const zero = Buffer.from(digitsOf(0));
    const puts = [
      { key: CLUSTER_KEY, value: Buffer.from(cluster) },
      { key: HEAD_KEY, value: zero },
      { key: CHECKPOINT_KEY, value: zero },
    ];
    await this.client.call(TXN, { when: [isAbsent(CLUSTER_KEY)], success: puts.map((put) => ({ put })) });
    return this.clusterId();
  }

  async readCheckpoint(): Promise<Checkpoint | undefined> {
    for (let failed: string | undefined; ; ) {
      const [position, id] = await this.checkpointName();
      if (id === undefined) return undefined;
      const checkpoint = decodeCheckpoint(
        await this.readParts('checkpoint-part', position, id),
        'the checkpoint in etcd',
      );
      if (checkpoint !== undefined) return checkpoint;
      // A newer checkpoint may have replaced it between the two reads.
      if (id === failed) throw damaged('the checkpoint in etcd', 'it fails its checksum');
      failed = id;
    }
  }

  async *read(from: number): AsyncGenerator<LogEntry> {
    let head: number | undefined;
    for (let next = from, count = FIRST_PAGE_ENTRIES; head === undefined || next <= head; ) {
      const [headPairs, page] = await this.client.get({ key: HEAD_KEY }, positionsIn('log', next, next + count));
      head ??= checkedHead(headPairs, from - 1);
      const entries = await this.entriesOf(page, next);
      if (entries.length === 0 && next <= head) throw new LogTrimmed(next);
      yield* entries;
      next += entries.length;
      const isSmall = page.reduce((total, { value }) => total + value.length, 0) < SMALL_PAGE_BYTES;
      count = isSmall ? Math.min(4 * count, MAX_PAGE_ENTRIES) : FIRST_PAGE_ENTRIES;
    }
  }

  async append(expectedHead: number, payload: Uint8Array): Promise<AppendResult> {
    if (await this.yieldToOthers(expectedHead)) return { kind: 'behind', entries: [] };
    const position = expectedHead + 1;
    const id = randomFillSync(Buffer.allocUnsafe(FRAME_ID_BYTES));
    const frame = new ByteWriter(FRAME_HEADER_BYTES + payload.length);
    writeFrame(frame, position, id, payload);
    await this.writeParts(frame.bytes.subarray(PART_BYTES), 'log-part', digitsOf(position), id.toString('hex'));

    const newer = positionsIn('log', position, position + FIRST_PAGE_ENTRIES);
    const request: TxnRequest = {
      when: [hasValue(HEAD_KEY, Buffer.from(digitsOf(expectedHead)))],
      success: [
        { get: beneath('waiting') },
        { remove: beneath('waiting') },
        { put: { key: HEAD_KEY, value: Buffer.from(digitsOf(position)) } },
        { put: { key: keyOf('log', digitsOf(position)), value: frame.bytes.subarray(0, PART_BYTES) } },
      ],
      failure: [{ get: { key: HEAD_KEY } }, { get: newer }, { put: { key: this.writerKey, value: new Uint8Array(0) } }],
    };
    let isInDoubt = false;
    try {
      // Sending it again is safe: only one copy can pass the compare, and the others find its id.
      const response = await this.client.call(TXN, request, () => {
        isInDoubt = true;
      });
      if (response.succeeded) return this.won(position, pairsOf(response, 0));
      const [first] = pairsOf(response, 1);
      const frameThere = first && readFrame(first.value, 0);
      if (frameThere?.id.equals(id)) return { kind: 'appended' };
      if (frameThere?.position === position) isInDoubt = false;
      if (isInDoubt) throw new Error('the log was trimmed before the entry could be looked for');
      checkedHead(pairsOf(response, 0), expectedHead);
      return { kind: 'behind', entries: await this.entriesOf(pairsOf(response, 1), position) };
    } catch (error) {
      throw isInDoubt ? unknownOutcome((error as Error).message) : error;
    }
  }

  /** It trims only up to the checkpoint before, so that a server a little behind need not start again. */
  async writeCheckpoint(checkpoint: Checkpoint): Promise<void> {
    const position = digitsOf(checkpoint.position);
    const [currentPosition, , keptFrom = '0'] = await this.checkpointName();
    if (currentPosition >= position) return;
    const id = randomBytes(FRAME_ID_BYTES).toString('hex');
    await this.writeParts(encodeCheckpoint(checkpoint), 'checkpoint-part', position, id);
    const { header } = await this.client.call(TXN, {
      when: [hasValueBelow(CHECKPOINT_KEY, Buffer.from(position))],
      success: [
        { put: { key: CHECKPOINT_KEY, value: Buffer.from(`${position}/${id}/${digitsOf(checkpoint.replayFrom)}`) } },
        { remove: positionsIn('checkpoint-part', 0, checkpoint.position) },
        ...['log', 'log-part'].map((folder) => ({ remove: positionsIn(folder, 0, Math.max(1, Number(keptFrom))) })),
      ],
    });
    await this.cluster.compact(header.revision);
  }

  async close(): Promise<void> {
    this.cluster.close();
    this.client.close();
  }

  /** The last winner always learns the head first, and would go on winning, so it lets each loser have a turn. */
  private won(position: number, waiting: readonly Pair[]): AppendResult {
    const losers = waiting.filter(({ key }) => !key.equals(this.writerKey)).length;
    if (losers > 0) this.yielding = { untilPosition: position + losers, untilMs: performance.now() + MAX_YIELD_MS };
    return { kind: 'appended' };
  }

  /** Resolves true if another writer took a turn meanwhile. */
  private async yieldToOthers(expectedHead: number): Promise<boolean> {
    const { yielding } = this;
    this.yielding = undefined;
    if (yielding === undefined || expectedHead >= yielding.untilPosition || performance.now() >= yielding.untilMs)
      return false;
    let head = expectedHead;
    await new Promise<void>((resolve) => {
      const stop = (): void => {
        clearTimeout(timer);
        unwatch();
        resolve();
      };
      const timer = setTimeout(stop, yielding.untilMs - performance.now());
      const unwatch = this.cluster.watch((position) => {
        head = position;
        if (position >= yielding.untilPosition) stop();
      });
    });
    return head > expectedHead;
  }

  /** The entries that follow on from `from` with no gap. */
  private async entriesOf(pairs: readonly Pair[], from: number): Promise<LogEntry[]> {
    const entries: LogEntry[] = [];
    for (const { key, value } of pairs) {
      const position = from + entries.length;
      if (!key.equals(keyOf('log', digitsOf(position)))) break;
      let frame = readFrame(value, 0);
      if (frame !== undefined && frame.end > value.length) {
        const rest = await this.readParts('log-part', digitsOf(position), frame.id.toString('hex'));
        if (rest.length === 0) break;
        frame = readFrame(Buffer.concat([value, rest]), 0);
      }
      if (frame?.payload === undefined || frame.position !== position)
        throw damaged(`${key} in etcd`, 'it fails its checksum');
      entries.push({ position, payload: frame.payload });
    }
    return entries;
  }

  private async checkpointName(): Promise<string[]> {
    const [[pair]] = await this.client.get({ key: CHECKPOINT_KEY });
    return (pair?.value.toString() ?? '').split('/');
  }

  private async writeParts(bytes: Buffer, ...path: readonly string[]): Promise<void> {
    for (let at = 0; at < bytes.length; at += PART_BYTES) {
      const put = { key: keyOf(...path, digitsOf(at)), value: bytes.subarray(at, at + PART_BYTES) };
      await this.client.call(TXN, { success: [{ put }] });
    }
  }

  private async readParts(...path: readonly string[]): Promise<Buffer> {
    const [pairs] = await this.client.get(beneath(...path));
    return Buffer.concat(pairs.map(({ value }) => value));
  }
}

function positionIn(pairs: readonly Pair[]): number {
  return Number(pairs[0]?.value.toString() ?? 0);
}

/** A head behind what this server has already applied means that etcd has lost commits. */
function checkedHead(pairs: readonly Pair[], applied: number): number {
  const head = positionIn(pairs);
  if (head >= applied) return head;
  throw new SqlError(
    SqlState.dataCorrupted,
    `etcd's log ends at entry ${head}, but this server has seen entry ${applied}`,
    {
      hint: 'etcd was emptied or restored from an old snapshot. Restore a Jaguar backup into a new deployment.',
    },
  );
}
