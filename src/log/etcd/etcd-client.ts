import { setTimeout as sleep } from 'node:timers/promises';
import { Client, type ClientDuplexStream, credentials, Metadata, type ServiceError, status } from '@grpc/grpc-js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import type { EtcdOptions } from './etcd-options.js';
import { type Method, type Operation, type Pair, pairsOf, type Range, TXN } from './etcd-protocol.js';

/** Long enough for an election, and short enough that a statement without a quorum fails within seconds. */
const PATIENCE_MS = 5000;
const ATTEMPT_MS = 1500;
const REST_MS = 50;

const CHANNEL_OPTIONS = {
  // A write must never be sent again behind our back.
  'grpc.enable_retries': 0,
  'grpc.enable_http_proxy': 0,
  'grpc.enable_channelz': 0,
  'grpc.service_config_disable_resolution': 1,
  'grpc.use_local_subchannel_pool': 1,
  'grpc.max_receive_message_length': -1,
};

const TRANSIENT = new Set([
  status.UNAVAILABLE,
  status.DEADLINE_EXCEEDED,
  status.CANCELLED,
  status.UNKNOWN,
  status.INTERNAL,
]);
/** Failures that come before a request can have reached the cluster. */
const NOT_SENT = /No connection established|Name resolution failed|etcdserver: no leader/;

function unreachable(reason: string): SqlError {
  return new SqlError(SqlState.cannotConnectNow, `etcd has no quorum or cannot be reached (${reason})`, {
    hint: 'Service resumes by itself when most of the members are back. "jaguar-provision status" shows which are down.',
  });
}

/** Calls etcd, moving on to the next member when one fails. */
export class EtcdClient {
  /** Counts the changes of member, after each of which a stream may have gone silent. */
  generation = 0;
  private readonly clients: (Client | undefined)[] = [];
  private current: number;
  private isClosed = false;

  constructor(private readonly options: EtcdOptions) {
    this.current = Math.floor(Math.random() * options.endpoints.length);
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
    const deadlineMs = performance.now() + PATIENCE_MS;
    for (let attempt = 1; ; attempt++) {
      if (this.isClosed) throw unreachable('the server is stopping');
      const member = this.current;
      const client = this.clientOf(member);
      try {
        return await send(client, method, request);
      } catch (thrown) {
        const error = thrown as ServiceError;
        // Even a refusal for lack of space can come after the write was applied.
        if (!NOT_SENT.test(error.details)) onDoubt?.();
        if (!TRANSIENT.has(error.code) && !/too many requests/.test(error.details)) {
          throw new SqlError(SqlState.ioError, `etcd refused a request: ${error.details ?? error.message}`);
        }
        this.abandon(member, client);
        const hasTriedAll = attempt >= this.options.endpoints.length;
        if (hasTriedAll && performance.now() > deadlineMs) {
          throw unreachable(`${this.options.endpoints[member]}: ${error.details}`);
        }
        if (hasTriedAll) await sleep(REST_MS);
      }
    }
  }

  /** Linearizable, and all from one revision. */
  async get(...ranges: readonly Range[]): Promise<(readonly Pair[])[]> {
    const response = await this.call(TXN, { success: ranges.map((get): Operation => ({ get })) });
    return ranges.map((_, i) => pairsOf(response, i));
  }

  openStream<Request, Response>({
    path,
    encode,
    decode,
  }: Method<Request, Response>): ClientDuplexStream<Request, Response> {
    return this.clientOf(this.current).makeBidiStreamRequest(path, encode, decode, needsLeader());
  }

  close(): void {
    this.isClosed = true;
    for (const client of this.clients.splice(0)) client?.close();
  }

  private clientOf(member: number): Client {
    this.clients[member] ??= connect(this.options.endpoints[member], this.options.tls);
    return this.clients[member];
  }

  /** The next use connects afresh: the old connection may lead nowhere, and the name may have a new address. */
  private abandon(member: number, client: Client): void {
    if (this.clients[member] !== client) return;
    this.clients[member] = undefined;
    client.close();
    if (this.current === member) this.current = (member + 1) % this.options.endpoints.length;
    this.generation++;
  }
}

function connect(endpoint: string, tls: EtcdOptions['tls'] = {}): Client {
  const { protocol, hostname, port } = new URL(endpoint);
  const pem = (text: string | Buffer | undefined): Buffer | null => (text === undefined ? null : Buffer.from(text));
  const isSecure = protocol === 'https:';
  const security = isSecure
    ? credentials.createSsl(pem(tls.ca), pem(tls.key), pem(tls.cert))
    : credentials.createInsecure();
  return new Client(`dns:${hostname}:${port || (isSecure ? 443 : 80)}`, security, CHANNEL_OPTIONS);
}

function send<Request, Response>(
  client: Client,
  { path, encode, decode }: Method<Request, Response>,
  request: Request,
): Promise<Response> {
  return new Promise((resolve, reject) => {
    const options = { deadline: Date.now() + ATTEMPT_MS };
    client.makeUnaryRequest(path, encode, decode, request, needsLeader(), options, (error, response) => {
      if (error) reject(error);
      else resolve(response as Response);
    });
  });
}

/** Makes a member that is cut off from the rest refuse at once, instead of waiting. */
function needsLeader(): Metadata {
  const metadata = new Metadata();
  metadata.set('hasleader', 'true');
  return metadata;
}
