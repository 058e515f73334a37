// gRPC straight on HTTP/2. Every statement in a cluster waits for a call, and a general gRPC library
// spent over three times the processor time on each. This also never sends a request again by itself.
//
// A message is a byte that says whether it is compressed, a big-endian u32 length, and that many bytes.

import { type ClientHttp2Session, type ClientHttp2Stream, connect, type IncomingHttpHeaders } from 'node:http2';
import { unescape as percentDecode } from 'node:querystring';
import type { EtcdOptions } from './etcd-options.js';
import type { Method } from './etcd-protocol.js';

const PREFIX_BYTES = 5;
/** HTTP/2's own 64 kB would hold a large reply to that much for each round trip. */
const WINDOW_BYTES = 8 * 2 ** 20;
const SESSION_MEGABYTES = 64;
/** A large request is given the time that a slow link needs for it. */
const SLOWEST_BYTES_PER_MS = 1000;

export const GrpcStatus = { ok: 0, cancelled: 1, unknown: 2, deadlineExceeded: 4, internal: 13, unavailable: 14 };

export class GrpcError extends Error {
  constructor(
    readonly status: number,
    message: string,
    /** False if the request certainly never left. */
    readonly wasSent: boolean,
  ) {
    super(message);
  }
}

/** One connection to one member of etcd. It is useless once it has failed. */
export class GrpcConnection {
  private readonly session: ClientHttp2Session;
  private readonly subscriptions = new Set<ClientHttp2Stream>();
  private isConnected = false;
  private failure: string | undefined;

  constructor(
    readonly endpoint: string,
    tls: EtcdOptions['tls'],
  ) {
    const settings = { initialWindowSize: WINDOW_BYTES };
    this.session = connect(endpoint, { ...tls, settings, maxSessionMemory: SESSION_MEGABYTES }, () => {
      this.isConnected = true;
      if (!this.session.destroyed) this.session.setLocalWindowSize(WINDOW_BYTES);
    });
    this.session.on('error', (error: NodeJS.ErrnoException & { reason?: string }) => {
      // OpenSSL's message is a dump of where it failed, and that of several addresses tried at once is empty.
      this.failure ??= error.reason ?? (error.message || error.code);
    });
  }

  /** Fails after `silenceMs` with nothing heard, so a long reply may take as long as it needs. */
  call<Request, Response>(method: Method<Request, Response>, request: Request, silenceMs: number): Promise<Response> {
    return new Promise((resolve, reject) => {
      const bytes = framed(method.encode(request));
      let response: Response | undefined;
      const stream = this.open(
        method,
        (message) => {
          response = message;
        },
        (error) => {
          clearTimeout(timer);
          if (error === undefined && response !== undefined) resolve(response);
          else reject(error ?? new GrpcError(GrpcStatus.internal, 'the reply was empty', true));
        },
      );
      let chunkCount = 0;
      // When this thread was the one held up, the reply is waiting in the socket, and one more turn reads it.
      const giveUp = (countBefore: number): void => {
        if (!stream.closed && chunkCount === countBefore) this.close(`no answer within ${silenceMs} ms`);
      };
      const allowedMs = silenceMs + Math.floor(bytes.length / SLOWEST_BYTES_PER_MS);
      const timer = setTimeout(() => setImmediate(giveUp, chunkCount), allowedMs);
      stream.on('data', () => {
        chunkCount++;
        timer.refresh();
      });
      stream.end(bytes);
    });
  }

  /** Sends one request and hears replies until `onEnd`. Returns a way to end it. */
  subscribe<Request, Response>(
    method: Method<Request, Response>,
    request: Request,
    onMessage: (response: Response) => void,
    onEnd: () => void,
  ): () => void {
    const stream = this.open(method, onMessage, onEnd);
    this.subscriptions.add(stream.once('close', () => this.subscriptions.delete(stream)));
    stream.write(framed(method.encode(request)));
    return () => stream.destroy();
  }

  /** Ends the subscriptions, and closes when the calls under way have been answered. */
  retire(): void {
    for (const stream of this.subscriptions) stream.destroy();
    // A call made just now has not left yet, and closing would refuse it.
    setImmediate(() => this.session.close());
  }

  /** Fails the calls under way. */
  close(reason: string): void {
    this.failure ??= reason;
    this.session.destroy();
  }

  private open<Response>(
    { path, decode }: Method<never, Response>,
    onMessage: (response: Response) => void,
    onEnd: (error: GrpcError | undefined) => void,
  ): ClientHttp2Stream {
    if (this.session.closed || this.session.destroyed) throw this.lost(false);
    const stream = this.session.request({
      ':method': 'POST',
      ':path': path,
      'content-type': 'application/grpc',
      te: 'trailers',
      // Makes a member that is cut off from the rest refuse at once, instead of waiting.
      hasleader: 'true',
    });
    const reader = new MessageReader();
    let verdict: IncomingHttpHeaders = {};
    let cause: string | undefined;
    // A refusal has its status among the headers, and no trailers.
    const onHeaders = (headers: IncomingHttpHeaders): void => {
      verdict = headers;
    };
    stream.on('response', onHeaders).on('trailers', onHeaders);
    stream.on('data', (chunk: Buffer) => {
      try {
        for (const message of reader.take(chunk)) onMessage(decode(message));
      } catch (error) {
        stream.destroy(error as Error);
      }
    });
    stream.on('error', (error) => {
      cause = (error.cause as Error | undefined)?.message || error.message;
    });
    stream.on('close', () => {
      const status = Number(verdict['grpc-status']);
      if (Number.isNaN(status)) onEnd(this.lost(this.isConnected, cause));
      else if (status === GrpcStatus.ok) onEnd(undefined);
      else onEnd(new GrpcError(status, percentDecode(String(verdict['grpc-message'] ?? `status ${status}`)), true));
    });
    return stream;
  }

  private lost(wasSent: boolean, cause = 'the connection was closed'): GrpcError {
    return new GrpcError(GrpcStatus.unavailable, this.failure ?? cause, wasSent);
  }
}

function framed(message: Buffer): Buffer {
  const bytes = Buffer.allocUnsafe(PREFIX_BYTES + message.length);
  bytes[0] = 0;
  bytes.writeUInt32BE(message.length, 1);
  message.copy(bytes, PREFIX_BYTES);
  return bytes;
}

/** Cuts a stream into messages, joining the chunks of a long one only once it is whole. */
class MessageReader {
  private chunks: Buffer[] = [];
  private heldBytes = 0;
  private neededBytes = PREFIX_BYTES;

  take(chunk: Buffer): Buffer[] {
    const messages: Buffer[] = [];
    this.chunks.push(chunk);
    this.heldBytes += chunk.length;
    while (this.heldBytes >= this.neededBytes) {
      const bytes = this.chunks.length === 1 ? this.chunks[0] : Buffer.concat(this.chunks);
      const end = PREFIX_BYTES + bytes.readUInt32BE(1);
      const isWhole = end <= bytes.length;
      if (isWhole) messages.push(bytes.subarray(PREFIX_BYTES, end));
      this.chunks = [isWhole ? bytes.subarray(end) : bytes];
      this.heldBytes = this.chunks[0].length;
      this.neededBytes = isWhole ? PREFIX_BYTES : end;
    }
    return messages;
  }
}
