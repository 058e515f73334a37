import { randomBytes } from 'node:crypto';
import { damaged } from '../../storage/files/format.js';
import { ByteWriter } from '../../types/byte-writer.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import { decodeCheckpoint, encodeCheckpoint } from '../checkpoint-format.js';
import { type AppendResult, type Checkpoint, type CommitLog, type LogEntry, LogTrimmed } from '../commit-log.js';
import { FRAME_HEADER_BYTES, FRAME_ID_BYTES, writeFrame } from '../frame.js';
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
  logFrom,
  positionsIn,
} from './etcd-keys.js';
import type { EtcdOptions } from './etcd-options.js';
import { entriesOf, headOf, idAt, positionIn, WRITER_BYTES, type WrittenEntry, writerOf } from './etcd-page.js';
import { PART_BYTES, readParts, writeParts } from './etcd-parts.js';
import { hasValue, hasValueBelow, isAbsent, pairsOf, TXN, type TxnRequest, type TxnResponse } from './etcd-protocol.js';
import { Turns } from './turns.js';

/** Entries vary from bytes to a megabyte, so a read starts with few and takes more while they prove small. */
const FIRST_PAGE_ENTRIES = 16;
const MAX_PAGE_ENTRIES = 256;
const SMALL_PAGE_BYTES = 2 ** 18;

/** The commit log of a cluster, laid out as etcd-keys.ts says. */
export class EtcdLog implements CommitLog {
  readonly cluster: EtcdCluster;
  private readonly client: EtcdClient;
  private readonly turns = new Turns();
  private readonly lastId = randomBytes(FRAME_ID_BYTES);
  private readonly writer = writerOf(this.lastId);
  /** etcd's revision at this writer's last win. Claims up to it have had their turn. */
  private wonAtRevision = 0;

  constructor(options: EtcdOptions) {
    this.client = new EtcdClient(options);
    this.cluster = new EtcdCluster(this.client, (position) => this.turns.heard(position));
  }

  async head(): Promise<number> {
    return positionIn((await this.client.get({ key: HEAD_KEY }))[0]);
  }

  /** The id of the cluster that etcd holds. From then on, the log keeps to that cluster. */
  async clusterId(): Promise<string | undefined> {
    const [pair] = await this.client.get({ key: CLUSTER_KEY });
    await this.client.keepTo(pair?.value.toString());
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
        await readParts(this.client, 'checkpoint-part', position, id),
        'the checkpoint in etcd',
      );
      if (checkpoint !== undefined) return checkpoint;
      // A newer checkpoint may have replaced it between the two reads.
      if (id === failed) throw damaged('the checkpoint in etcd', 'it fails its checksum');
      failed = id;
    }
  }

  async *read(from: number): AsyncGenerator<LogEntry> {
    for (let next = from, count = FIRST_PAGE_ENTRIES; ; ) {
      const page = await this.client.get(logFrom(next, count));
      const head = headOf(page, next - 1);
      const entries = await entriesOf(this.client, page, next);
      if (entries.length === 0 && next <= head) throw new LogTrimmed(next);
      yield* entries;
      this.noteWriters(entries);
      next += entries.length;
      if (next > head) return;
      const isSmall = page.reduce((total, { value }) => total + value.length, 0) < SMALL_PAGE_BYTES;
      count = isSmall ? Math.min(4 * count, MAX_PAGE_ENTRIES) : FIRST_PAGE_ENTRIES;
    }
  }

  async append(expectedHead: number, payload: Uint8Array): Promise<AppendResult> {
    await this.turns.wait();
    if (this.turns.head > expectedHead) return { kind: 'behind', entries: await this.peek(expectedHead + 1) };
    const position = expectedHead + 1;
    const id = this.newId();
    const frame = new ByteWriter(FRAME_HEADER_BYTES + payload.length);
    writeFrame(frame, position, id, payload);
    const bytes = frame.bytes.subarray(0, frame.length);
    await writeParts(this.client, bytes.subarray(PART_BYTES), 'log-part', digitsOf(position), id.toString('hex'));

    const request = this.appendRequest(position, bytes.subarray(0, PART_BYTES));
    const startMs = performance.now();
    let isInDoubt = false;
    try {
      // Sending it again is safe: only one copy can pass the compare, and the others find its id.
      const response = await this.client.call(TXN, request, () => {
        isInDoubt = true;
      });
      if (response.succeeded) return this.won(position, performance.now() - startMs, response);
      const page = pairsOf(response, 0);
      const winner = idAt(position, page);
      if (winner?.equals(id)) return { kind: 'appended' };
      if (winner !== undefined) isInDoubt = false;
      if (isInDoubt) throw new Error('the log was trimmed before the entry could be looked for');
      headOf(page, expectedHead);
      const entries = await entriesOf(this.client, page, position);
      this.turns.lost(performance.now() - startMs);
      this.noteWriters(entries);
      return { kind: 'behind', entries };
    } catch (error) {
      // The write that fills etcd can be applied, and refused all the same.
      if ((error as SqlError).code === SqlState.diskFull && (await this.holds(position, id)))
        return { kind: 'appended' };
      throw isInDoubt ? unknownOutcome((error as Error).message) : error;
    }
  }

  /** It trims only up to the checkpoint before, so that a server a little behind need not start again. */
  async writeCheckpoint(checkpoint: Checkpoint): Promise<void> {
    const position = digitsOf(checkpoint.position);
    const [currentPosition, , keptFrom = '0'] = await this.checkpointName();
    if (currentPosition >= position) return;
    const id = randomBytes(FRAME_ID_BYTES).toString('hex');
    await writeParts(this.client, encodeCheckpoint(checkpoint), 'checkpoint-part', position, id);
    const { header } = await this.client.call(TXN, {
      when: [hasValueBelow(CHECKPOINT_KEY, Buffer.from(position))],
      success: [
        { put: { key: CHECKPOINT_KEY, value: Buffer.from(`${position}/${id}/${digitsOf(checkpoint.replayFrom)}`) } },
        { remove: positionsIn('checkpoint-part', 0, checkpoint.position) },
        { remove: beneath('waiting') },
        ...['log', 'log-part'].map((folder) => ({ remove: positionsIn(folder, 0, Math.max(1, Number(keptFrom))) })),
      ],
    });
    await this.cluster.compact(header.revision);
  }

  async close(): Promise<void> {
    this.client.close();
  }

  /** Entries that are known to exist, as far as our member has them. Each is checked, and an append checks that they are all. */
  private async peek(from: number): Promise<WrittenEntry[]> {
    const page = await this.client.get({ ...logFrom(from, FIRST_PAGE_ENTRIES), isLocal: true });
    const entries = await entriesOf(this.client, page, from);
    this.noteWriters(entries);
    return entries;
  }

  private newId(): Buffer {
    this.lastId.writeUInt32LE((this.lastId.readUInt32LE(WRITER_BYTES) + 1) >>> 0, WRITER_BYTES);
    return Buffer.from(this.lastId);
  }

  /** A winner learns who has claimed a turn. A loser learns what it missed, and claims one. */
  private appendRequest(position: number, value: Uint8Array): TxnRequest {
    const claimKey = keyOf('waiting', this.writer);
    return {
      when: [hasValue(HEAD_KEY, Buffer.from(digitsOf(position - 1)))],
      success: [
        { get: beneath('waiting') },
        { remove: { key: claimKey } },
        { put: { key: HEAD_KEY, value: Buffer.from(digitsOf(position)) } },
        { put: { key: keyOf('log', digitsOf(position)), value } },
      ],
      failure: [
        { get: logFrom(position, FIRST_PAGE_ENTRIES) },
        { put: { key: claimKey, value: Buffer.from(String(this.turns.claimMs)) } },
      ],
    };
  }

  private async holds(position: number, id: Buffer): Promise<boolean> {
    const page = await this.client.get(logFrom(position, 1)).catch((error) => {
      throw unknownOutcome(error.message);
    });
    return idAt(position, page)?.equals(id) === true;
  }

  private won(position: number, durationMs: number, response: TxnResponse): AppendResult {
    const claims = new Map<string, number>();
    for (const { key, revision, value } of pairsOf(response, 0)) {
      const writer = key.toString('utf8', key.length - 2 * WRITER_BYTES);
      if (writer !== this.writer && Number(revision) > this.wonAtRevision) claims.set(writer, Number(value.toString()));
    }
    this.wonAtRevision = Number(response.header.revision);
    this.turns.won(position, durationMs, claims);
    return { kind: 'appended' };
  }

  private noteWriters(entries: readonly WrittenEntry[]): void {
    for (const { position, writer } of entries) if (writer !== this.writer) this.turns.saw(position, writer);
  }

  private async checkpointName(): Promise<string[]> {
    const [pair] = await this.client.get({ key: CHECKPOINT_KEY });
    return (pair?.value.toString() ?? '').split('/');
  }
}
