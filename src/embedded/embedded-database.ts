import { mkdtemp, rm } from 'node:fs/promises';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { ClientState, JaguarError, type Notice } from '../client/jaguar-error.js';
import { Queryable } from '../client/queryable.js';
import { EngineHost, type EngineOptions } from '../engine/engine-host.js';
import { quoteIdentifier } from '../sql/parser/quote.js';
import { EmbeddedHost } from './embedded-host.js';
import { asClientError, EmbeddedSession } from './embedded-session.js';

const MAX_DEFAULT_THREADS = 4;

export interface EmbeddedOptions extends Pick<EngineOptions, 'etcd' | 'cacheBytes'> {
  /** It is created if it does not exist. No server or other program may have it open. */
  readonly dataDirectory: string;
  /** The database to use, which is created if it does not exist. Without it, choose one with `use`. */
  readonly database?: string;
  /** Where large sorts and loads keep temporary files. Default: the system's temporary directory. */
  readonly scratchDirectory?: string;
  /** Threads for loads, scans and compaction. With 0 they run on the caller's. Default: one for each core, up to 4. */
  readonly poolThreads?: number;
  readonly onNotice?: (notice: Notice) => void;
}

/**
 * A data directory opened in this process, with no server. It has the methods of the client, and
 * an admin's rights: whoever can open the files needs no password.
 */
export class EmbeddedDatabase extends Queryable {
  private closing: Promise<void> | undefined;

  static async open(options: EmbeddedOptions): Promise<EmbeddedDatabase> {
    const { dataDirectory, database, etcd, cacheBytes } = options;
    const poolThreads = options.poolThreads ?? Math.min(availableParallelism(), MAX_DEFAULT_THREADS);
    const scratchDirectory = await mkdtemp(join(options.scratchDirectory ?? tmpdir(), 'jaguar-embedded-'));
    let engineHost: EngineHost | undefined;
    const release = async (): Promise<void> => {
      await engineHost?.close();
      await rm(scratchDirectory, { recursive: true, force: true });
    };
    try {
      engineHost = await EngineHost.open({ dataDirectory, scratchDirectory, poolThreads, etcd, cacheBytes });
      const opened = new EmbeddedDatabase(new EmbeddedHost(engineHost.engine), release, options.onNotice);
      if (database !== undefined) {
        const name = quoteIdentifier(database);
        if (engineHost.engine.catalog().database(database) === undefined)
          await opened.query(`create database if not exists ${name}`);
        await opened.query(`use ${name}`);
      }
      return opened;
    } catch (error) {
      await release();
      throw asClientError(error);
    }
  }

  private constructor(
    private readonly host: EmbeddedHost,
    private readonly release: () => Promise<void>,
    private readonly onNotice: EmbeddedOptions['onNotice'],
  ) {
    super(new EmbeddedSession(host, { user: undefined, database: undefined }, onNotice));
  }

  /** Another session on the database in use, with its own transactions and settings. */
  connect(): Queryable {
    if (this.closing !== undefined) throw new JaguarError(ClientState.connectionClosed, 'the database has been closed');
    return new Queryable(
      new EmbeddedSession(this.host, { user: undefined, database: this.database || undefined }, this.onNotice),
    );
  }

  /** Ends every session, rolling back what is not committed, and gives up the directory. */
  override close(): Promise<void> {
    this.closing ??= this.host.disconnectAll().then(this.release);
    return this.closing;
  }
}
