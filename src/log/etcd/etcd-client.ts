import { setTimeout as sleep } from 'node:timers/promises';
import { SqlError, SqlState } from '../../types/sql-error.js';
import { type Identity, identityAt, notOurEtcd, requireOneEtcd, Stranger } from './etcd-identity.js';
import type { EtcdOptions } from './etcd-options.js';
import { type Method, type Pair, RANGE, type Range, STATUS } from './etcd-protocol.js';
import { GrpcConnection, GrpcError, GrpcStatus } from './grpc-connection.js';

/** Long enough for an election, and short enough that a statement without a quorum fails within seconds. */
const PATIENCE_MS = 5000;
const SILENCE_MS = 1500;
const REST_MS = 100;

/** After these, a request may have taken effect, or may yet. */
const UNSETTLED = new Set([
  GrpcStatus.cancelled,
  GrpcStatus.unknown,
  GrpcStatus.deadlineExceeded,
  GrpcStatus.internal,
  GrpcStatus.unavailable,
]);
/** A member says these before it has passed the request on, and another member may do better. */
const TURNED_AWAY = /^etcdserver: (no leader|not leader|too many requests|rpc not supported for learner)/;

/** Calls etcd, moving on to the next member when one fails. */
export class EtcdClient {
  private connection: GrpcConnection | undefined;
  private member: number;
  /** When the first of the calls began that have all failed since the last answer. */
  private failingSinceMs: number | undefined;
  private soughtInTerm = 0;
  private isClosed = false;
  private identity: Identity;
  /** The connections that are known to lead to the etcd that has `identity`. */
  private readonly vetted = new WeakSet<GrpcConnection>();

  constructor(private readonly options: EtcdOptions) {
    this.member = Math.floor(Math.random() * options.endpoints.length);
  }

  /**
   * Sends the request until a member answers, so it must be harmless to repeat. `onDoubt` hears of
   * each attempt that failed but may yet take effect.
   */
  async call<Request, Response>(
    method: Method<Request, Response>,
    request: Request,
    onDoubt?: () => void,
  ): Promise<Response> {
    const startMs = performance.now();
    for (let attempt = 1; ; attempt++) {
      if (this.isClosed) throw unreachable('the server is stopping');
      const connection = this.connect();
      let isSent = false;
      try {
        if (!this.trusts(connection)) await this.vet(connection);
        isSent = true;
        const response = await connection.call(method, request, SILENCE_MS);
        this.failingSinceMs = undefined;
        return response;
      } catch (error) {
        if (!(error instanceof GrpcError)) throw error;
        if (!TURNED_AWAY.test(error.message)) {
          if (!UNSETTLED.has(error.status)) throw refusal(error);
          if (isSent && error.wasSent) onDoubt?.();
        }
        this.abandon(connection, error);
        // Patience is for the outage, not for each call, or statements queued behind others would wait many times over.
        const nowMs = performance.now();
        this.failingSinceMs ??= Math.max(startMs, nowMs - SILENCE_MS);
        const hasTriedAll = attempt >= this.options.endpoints.length;
        if (nowMs - this.failingSinceMs > PATIENCE_MS && (hasTriedAll || nowMs - startMs >= SILENCE_MS)) {
          if (error instanceof Stranger) throw notOurEtcd(connection.endpoint, error);
          throw unreachable(`${connection.endpoint}: ${error.message}`);
        }
        if (hasTriedAll) await sleep(REST_MS);
      }
    }
  }

  /** Linearizable. It is no transaction, because some versions refuse even one that only reads when etcd is full. */
  async get(range: Range): Promise<readonly Pair[]> {
    return (await this.call(RANGE, range)).pairs;
  }

  /** Calls no other etcd from now on. Refuses endpoints that lead to several, as far as they answer. */
  async keepTo(identity: Identity): Promise<void> {
    const { endpoints, tls } = this.options;
    this.identity = identity;
    if (endpoints.length === 1) return;
    const answers = endpoints.map(async (endpoint) => {
      const connection = new GrpcConnection(endpoint, tls);
      return identityAt(connection, SILENCE_MS)
        .then(
          (found) => [{ endpoint, identity: found }],
          () => [],
        )
        .finally(() => connection.close('it has answered'));
    });
    requireOneEtcd((await Promise.all(answers)).flat());
  }

  /** It ends when its member fails or is left for another. */
  subscribe<Request, Response>(
    method: Method<Request, Response>,
    request: Request,
    onMessage: (response: Response) => void,
    onEnd: () => void,
  ): (() => void) | undefined {
    if (this.connection === undefined || !this.trusts(this.connection)) return undefined;
    try {
      return this.connection.subscribe(method, request, onMessage, onEnd);
    } catch (error) {
      if (error instanceof GrpcError) return undefined;
      throw error;
    }
  }

  /**
   * Moves to the leader, once in each term. Any other member only passes calls on, and the
   * leader confirms the reads of all its callers in one round. It does not fail.
   */
  async seekLeader(term: number): Promise<void> {
    const { endpoints, tls } = this.options;
    if (term <= this.soughtInTerm || endpoints.length === 1) return;
    this.soughtInTerm = term;
    const visit = async (endpoint: string, member: number): Promise<void> => {
      const connection = new GrpcConnection(endpoint, tls);
      const isLeader = await this.leadsToLeader(connection).catch(() => false);
      if (!isLeader || this.isClosed) return connection.close('it is not the leader');
      this.connection?.retire();
      this.connection = connection;
      this.member = member;
    };
    await Promise.all(endpoints.map((endpoint, member) => member !== this.member && visit(endpoint, member)));
  }

  close(): void {
    this.isClosed = true;
    this.connection?.close('the server is stopping');
  }

  private trusts(connection: GrpcConnection): boolean {
    return this.identity === undefined || this.vetted.has(connection);
  }

  private async vet(connection: GrpcConnection): Promise<void> {
    const found = await identityAt(connection, SILENCE_MS);
    if (found !== this.identity) throw new Stranger(found);
    this.vetted.add(connection);
  }

  private async leadsToLeader(connection: GrpcConnection): Promise<boolean> {
    const { leader, header } = await connection.call(STATUS, {}, SILENCE_MS);
    if (String(leader) !== String(header.member)) return false;
    if (!this.trusts(connection)) await this.vet(connection);
    return true;
  }

  private connect(): GrpcConnection {
    this.connection ??= new GrpcConnection(this.options.endpoints[this.member], this.options.tls);
    return this.connection;
  }

  /** The next call connects afresh: the old connection may lead nowhere, and the name may have a new address. */
  private abandon(connection: GrpcConnection, { message }: GrpcError): void {
    if (this.connection !== connection) return;
    connection.close(message);
    this.connection = undefined;
    this.member = (this.member + 1) % this.options.endpoints.length;
  }
}

function unreachable(reason: string): SqlError {
  return new SqlError(SqlState.cannotConnectNow, `etcd has no quorum or cannot be reached (${reason})`, {
    hint: 'Service resumes by itself when most of the members are back. "jaguar-provision status" shows which are down.',
  });
}

function refusal({ message }: GrpcError): SqlError {
  if (!message.includes('database space exceeded'))
    return new SqlError(SqlState.ioError, `etcd refused a request: ${message}`);
  return new SqlError(SqlState.diskFull, 'etcd has reached its space quota, so nothing can be written', {
    hint: 'Raise its --quota-backend-bytes or run "etcdctl defrag", and then run "etcdctl alarm disarm".',
  });
}
