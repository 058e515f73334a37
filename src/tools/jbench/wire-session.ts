import type { Duplex } from 'node:stream';
import { CommandError } from '../../cli/support/command.js';
import { addressesOf, connectToFirstAvailable } from '../../client/connection/first-available.js';
import type { ConnectOptions } from '../../client/options.js';
import { type BenchSession, type Operation, STATEMENTS } from './workload.js';

const HEADER_BYTES = 5;
const [BIND, COMMAND_COMPLETE, ERROR_RESPONSE, READY_FOR_QUERY] = Buffer.from('BCEZ');
const SPACE = 0x20;

function message(type: string, body = ''): Buffer {
  const bytes = Buffer.from(`${type}\0\0\0\0${body}`, 'latin1');
  bytes.writeInt32BE(bytes.length - 1, 1);
  return bytes;
}

const SYNC = message('S');
const EXECUTE_AND_SYNC = Buffer.concat([message('E', '\0\0\0\0\0'), SYNC]);

/**
 * Bind holds the portal's empty name, the statement's name (its operation's first letter), no parameter
 * formats, the parameters and no result formats.
 */
function bindAndExecute(operation: Operation, parameters: readonly string[]): Buffer {
  let bindBytes = HEADER_BYTES + 9;
  for (const parameter of parameters) bindBytes += 4 + Buffer.byteLength(parameter);
  const bytes = Buffer.allocUnsafe(bindBytes + EXECUTE_AND_SYNC.length);
  bytes[0] = BIND;
  let at = bytes.writeInt32BE(bindBytes - 1, 1);
  at = bytes.writeUInt16BE(operation.charCodeAt(0), at);
  at = bytes.writeUInt8(0, at);
  at = bytes.writeUInt32BE(parameters.length, at);
  for (const parameter of parameters) {
    const length = bytes.write(parameter, at + 4);
    at = bytes.writeInt32BE(length, at) + length;
  }
  bytes.set(EXECUTE_AND_SYNC, bytes.writeUInt16BE(0, at));
  return bytes;
}

function errorOf(body: Buffer): CommandError {
  const fields = new Map(
    body
      .toString()
      .split('\0')
      .map((field) => [field[0], field.slice(1)]),
  );
  return new CommandError(`ERROR ${fields.get('C')}: ${fields.get('M')}`, fields.get('H'));
}

/**
 * Prepared statements on a bare socket. pg logs in, and then steps aside: its objects and events for
 * each reply cost more than the server's whole lookup, and the benchmark would measure the client.
 */
class WireSession implements BenchSession {
  #unread: Buffer | undefined;
  #rowCount = 0;
  #error: Error | undefined;
  #resolve: (rowCount: number) => void = () => undefined;
  #reject: (error: Error) => void = () => undefined;

  constructor(private readonly socket: Duplex) {
    socket.on('data', (chunk: Buffer) => this.#receive(chunk));
    socket.on('close', () => {
      this.#error ??= new CommandError('the connection to the server was lost');
      this.#reject(this.#error);
    });
  }

  async prepare(operations: readonly Operation[]): Promise<void> {
    const parses = operations.map((operation) => message('P', `${operation[0]}\0${STATEMENTS[operation]}\0\0\0`));
    await this.#exchange(Buffer.concat([...parses, SYNC]));
  }

  run(operation: Operation, parameters: readonly string[]): Promise<number> {
    return this.#exchange(bindAndExecute(operation, parameters));
  }

  close(): void {
    this.socket.end(message('X'), () => this.socket.destroy());
  }

  #exchange(request: Buffer): Promise<number> {
    if (this.#error !== undefined) return Promise.reject(this.#error);
    return new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
      this.socket.write(request);
    });
  }

  #receive(chunk: Buffer): void {
    const bytes = this.#unread === undefined ? chunk : Buffer.concat([this.#unread, chunk]);
    let at = 0;
    while (at + HEADER_BYTES <= bytes.length) {
      const end = at + 1 + bytes.readUInt32BE(at + 1);
      if (end > bytes.length) break;
      const type = bytes[at];
      if (type === COMMAND_COMPLETE) this.#rowCount = countOfTag(bytes, end - 1);
      else if (type === ERROR_RESPONSE) this.#error = errorOf(bytes.subarray(at + HEADER_BYTES, end));
      else if (type === READY_FOR_QUERY && this.#error !== undefined) this.#reject(this.#error);
      else if (type === READY_FOR_QUERY) this.#resolve(this.#rowCount);
      at = end;
    }
    this.#unread = at < bytes.length ? bytes.subarray(at) : undefined;
  }
}

/** The number that ends a tag such as `INSERT 0 1`, read without making a string. */
function countOfTag(bytes: Buffer, end: number): number {
  let count = 0;
  for (let at = end - 1, weight = 1; at >= 0 && bytes[at] !== SPACE; at--, weight *= 10)
    count += (bytes[at] - 0x30) * weight;
  return count;
}

/** With several servers, client number `index` starts from a different one than its neighbour. */
export async function openWireSession(
  options: ConnectOptions,
  index: number,
  operations: readonly Operation[],
): Promise<BenchSession> {
  const connection = await connectToFirstAvailable(addressesOf(options), index, options);
  const session = new WireSession(connection.detach());
  try {
    await session.prepare(operations);
  } catch (error) {
    session.close();
    throw error;
  }
  return session;
}
