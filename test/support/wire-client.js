// A client that sends exactly the protocol messages a test asks for, well formed or not.
import { createHash, createHmac, pbkdf2Sync } from 'node:crypto';
import { once } from 'node:events';
import { connect } from 'node:net';
import { connect as connectTls } from 'node:tls';

export function int16(value) {
  const bytes = Buffer.alloc(2);
  bytes.writeUInt16BE(value & 0xffff);
  return bytes;
}

export function int32(value) {
  const bytes = Buffer.alloc(4);
  bytes.writeInt32BE(value | 0);
  return bytes;
}

/** A message of the given type, or one with no type byte for ''. A string among the fields gets a zero byte. */
export function message(type, ...fields) {
  const body = Buffer.concat(fields.map((field) => (typeof field === 'string' ? Buffer.from(`${field}\0`) : field)));
  return Buffer.concat([Buffer.from(type, 'latin1'), int32(body.length + 4), body]);
}

const list = (items, encode) => Buffer.concat([int16(items.length), ...items.map(encode)]);
const parameter = (value) =>
  value === null ? int32(-1) : Buffer.concat([int32(Buffer.byteLength(value)), Buffer.from(value)]);

export const SSL_REQUEST = message('', int32(80_877_103));
export const GSS_REQUEST = message('', int32(80_877_104));
export const SYNC = message('S');
export const FLUSH = message('H');
export const COPY_DONE = message('c');
export const startup = (parameters, version = 3 << 16) =>
  message('', int32(version), ...Object.entries(parameters).flat(), '');
export const cancelRequest = (processId, secretKey) =>
  message('', int32(80_877_102), int32(processId), int32(secretKey));
export const query = (text) => message('Q', text);
export const parse = (text, { name = '', oids = [] } = {}) => message('P', name, text, list(oids, int32));
export const bind = (values = [], { portal = '', statement = '', formats = [], resultFormats = [] } = {}) =>
  message('B', portal, statement, list(formats, int16), list(values, parameter), list(resultFormats, int16));
export const describe = (kind, name = '') => message('D', kind + name);
export const close = (kind, name = '') => message('C', kind + name);
export const execute = (portal = '', maxRows = 0) => message('E', portal, int32(maxRows));
export const copyData = (data) => message('d', Buffer.from(data));
/** Parse, Bind and Execute of one statement. */
export const run = (text, values) => Buffer.concat([parse(text), bind(values), execute()]);

/** The type bytes of some replies, such as `12DCZ`. */
export const typesOf = (replies) => replies.map(({ type }) => type).join('');
export const rowsOf = (replies) =>
  replies.filter(({ type }) => type === 'D').map(({ values }) => values.map((value) => value?.toString() ?? null));
export const tagsOf = (replies) => replies.filter(({ type }) => type === 'C').map(({ tag }) => tag);
export const errorOf = (replies) => replies.find(({ type }) => type === 'E');

function decode(type, body) {
  const strings = () => body.toString().split('\0');
  if (type === 'C') return { tag: strings()[0] };
  if (type === 'Z') return { status: body.toString() };
  if (type === 'S') return { name: strings()[0], value: strings()[1] };
  if (type === 'K') return { processId: body.readInt32BE(0), secretKey: body.readInt32BE(4) };
  if (type === 't')
    return { oids: Array.from({ length: body.readUInt16BE(0) }, (_, i) => body.readInt32BE(2 + 4 * i)) };
  if (type === 'D') return { values: decodeRow(body) };
  if (type === 'T') return { columns: decodeColumns(body) };
  if (type !== 'E' && type !== 'N') return {};
  const fields = Object.fromEntries(strings().map((field) => [field[0], field.slice(1)]));
  return {
    severity: fields.V,
    code: fields.C,
    message: fields.M,
    hint: fields.H,
    position: fields.P,
    routine: fields.R,
  };
}

function decodeRow(body) {
  let at = 2;
  return Array.from({ length: body.readUInt16BE(0) }, () => {
    const length = body.readInt32BE(at);
    at += 4 + Math.max(length, 0);
    return length < 0 ? null : body.subarray(at - length, at);
  });
}

function decodeColumns(body) {
  let at = 2;
  return Array.from({ length: body.readUInt16BE(0) }, () => {
    const end = body.indexOf(0, at);
    const name = body.toString('utf8', at, end);
    at = end + 19;
    return {
      name,
      tableOid: body.readInt32BE(end + 1),
      oid: body.readInt32BE(end + 7),
      modifier: body.readInt32BE(end + 13),
      format: body.readInt16BE(end + 17),
    };
  });
}

const saltedPasswords = new Map();
const hmac = (key, text) => createHmac('sha256', key).update(text).digest();

/** The client's last SCRAM message. */
function scramProof(password, clientFirstBare, challenge) {
  const [nonce, salt, iterations] = challenge.split(',').map((part) => part.slice(2));
  if (!saltedPasswords.has(salt + password)) {
    saltedPasswords.set(
      salt + password,
      pbkdf2Sync(password, Buffer.from(salt, 'base64'), Number(iterations), 32, 'sha256'),
    );
  }
  const clientKey = hmac(saltedPasswords.get(salt + password), 'Client Key');
  const withoutProof = `c=biws,r=${nonce}`;
  const signature = hmac(
    createHash('sha256').update(clientKey).digest(),
    `${clientFirstBare},${challenge},${withoutProof}`,
  );
  return `${withoutProof},p=${clientKey.map((byte, i) => byte ^ signature[i]).toString('base64')}`;
}

/** It reads from the socket only while a test waits for a reply, so a test that does not is a client that has stopped reading. */
export class WireClient {
  #unread = Buffer.alloc(0);

  static async open(port, options = {}) {
    const socket = connect({ port, host: '127.0.0.1', noDelay: true, ...options });
    await once(socket, 'connect');
    return new WireClient(socket);
  }

  /** `ca` is the certificate to trust. */
  static async openSecurely(port, ca) {
    const client = await WireClient.open(port);
    const answer = String(await client.send(SSL_REQUEST).bytes(1));
    if (answer !== 'S') throw new Error(`the request for TLS was answered with ${answer}`);
    await client.startTls({ ca, servername: 'localhost' });
    return client;
  }

  /** A client that has logged in. `connection` has a port, a user, a password, a database, and for TLS a `ca`. */
  static async logIn({ port, user, password, database, ca }, parameters = {}) {
    const client = await (ca === undefined ? WireClient.open(port) : WireClient.openSecurely(port, ca));
    const replies = await client.send(startup({ user, database, ...parameters })).authenticate(password);
    if (errorOf(replies)) throw Object.assign(new Error(), errorOf(replies));
    client.greeting = replies;
    return Object.assign(
      client,
      replies.find(({ type }) => type === 'K'),
    );
  }

  constructor(socket) {
    this.socket = socket.on('error', () => {});
  }

  send(...messages) {
    this.socket.write(Buffer.concat(messages));
    return this;
  }

  /** Answers the server's request for a password, and returns what it says then. */
  async authenticate(password) {
    const request = await this.next();
    if (request?.type !== 'R') return [request];
    const first = Buffer.from('n,,n=,r=clientnonce');
    const challenge = await this.send(message('p', 'SCRAM-SHA-256', int32(first.length), first)).next();
    this.challenge = challenge.body.toString('latin1', 4);
    return this.exchange(message('p', Buffer.from(scramProof(password, first.toString('latin1', 3), this.challenge))));
  }

  async startTls(options) {
    this.socket = connectTls({ socket: this.socket, ...options }).on('error', () => {});
    await once(this.socket, 'secureConnect');
  }

  /** The next `count` bytes, or undefined if the server closes first. */
  async bytes(count) {
    const { socket } = this;
    const chunks = [this.#unread];
    for (let length = this.#unread.length; length < count; ) {
      const chunk = socket.read();
      if (chunk !== null) {
        chunks.push(chunk);
        length += chunk.length;
      } else if (socket.destroyed) {
        return undefined;
      } else {
        await new Promise((resolve) => {
          const wake = () => resolve(socket.off('readable', wake).off('close', wake));
          socket.on('readable', wake).on('close', wake);
        });
      }
    }
    const all = chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
    this.#unread = all.subarray(count);
    return all.subarray(0, count);
  }

  /** The next message, or undefined if the server has closed. */
  async next() {
    const header = await this.bytes(5);
    const body = header && (await this.bytes(header.readInt32BE(1) - 4));
    const type = header?.toString('latin1', 0, 1);
    return body && { type, body, ...decode(type, body) };
  }

  /** The messages up to the first of the given type, or up to the close. */
  async until(type) {
    const replies = [];
    for (let reply = await this.next(); reply !== undefined; reply = await this.next()) {
      replies.push(reply);
      if (reply.type === type) break;
    }
    return replies;
  }

  untilClosed() {
    return this.until(undefined);
  }

  /** Sends messages, and returns the replies up to ReadyForQuery. */
  exchange(...messages) {
    return this.send(...messages).until('Z');
  }

  query(text) {
    return this.exchange(query(text));
  }

  destroy() {
    this.socket.destroy();
  }
}
