// Moves accepted sockets from the main thread to a session thread.
//
// Node cannot transfer a socket between threads. Letting every thread accept on one descriptor has two
// faults: the kernel gives most connections to whichever thread wakes first, and a thread that dies
// closes the descriptor under the others. So the main thread accepts, and sends the descriptor over a
// Unix socket, as node:cluster does between processes. The receiver gets a copy that is its alone.
//
// Node offers such a socket only to child processes, so this file uses its bindings. No other file does.

import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer, type Server, Socket, type SocketConstructorOpts } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { AcceptedSocket } from '../../wire/transport/channel.js';

/** The path of a Unix socket may have about 100 bytes. */
const MAX_DIRECTORY_BYTES = 70;
/** Every message is a process id in this many digits and then the first bytes in hex, with one descriptor attached. */
const ID_DIGITS = 10;

interface Handle {
  readonly fd: number;
  close(): void;
}

interface TlsHandle extends Handle {
  receive(bytes: Buffer): void;
}

interface Request {
  oncomplete?: (status: number) => void;
}

interface Pipe extends Handle {
  pendingHandle?: Handle;
  onread: (data: ArrayBuffer | undefined) => void;
  open(descriptor: number): number;
  connect(request: Request, path: string): number;
  readStart(): number;
  writeUtf8String(request: Request, text: string, attached: Handle): number;
}

interface Bindings {
  binding(name: 'pipe_wrap'): {
    Pipe: new (type: number) => Pipe;
    PipeConnectWrap: new () => Request;
    constants: { IPC: number };
  };
  binding(name: 'stream_wrap'): { WriteWrap: new () => Request };
}

const pipes = (process as unknown as Bindings).binding('pipe_wrap');
const streams = (process as unknown as Bindings).binding('stream_wrap');

/** An accepted socket, of which the main thread reads the first few bytes to see whether it has come to cancel. */
export class Arrival {
  firstBytes: Buffer = Buffer.alloc(0);
  readonly socket: Socket;
  /** Resolves once reading has stopped: after one read, or `waitMs` of silence, or because the socket has closed. */
  readonly hasSpoken: Promise<void>;

  /** Takes over a socket that nothing has read from. */
  constructor(accepted: Socket, maxBytes: number, waitMs: number) {
    let resolve: () => void;
    this.hasSpoken = new Promise((resolveSpoken) => {
      resolve = resolveSpoken;
    });
    const stop = (): false => {
      clearTimeout(timer);
      this.socket.pause();
      resolve();
      return false;
    };
    // After a stall, timers run before reads, and bytes that came in time would be missed.
    const timer = setTimeout(() => setImmediate(stop), waitMs);
    const buffer = Buffer.alloc(maxBytes);
    const callback = (length: number): boolean => {
      this.firstBytes = buffer.subarray(0, length);
      return stop();
    };
    // Only a socket that is made with `onread` can be told how much to read.
    this.socket = new Socket({ handle: handleOf(accepted), onread: { buffer, callback } } as SocketConstructorOpts);
    Object.assign(accepted, { _handle: null }).destroy();
    this.socket.on('error', stop).on('close', stop);
  }
}

/** The main thread's end. */
export class HandoffSender {
  /** The session thread gives this to `receiveSockets`. Only our own user can reach it. */
  readonly path: string;
  /** Resolves when the session thread has connected. */
  readonly connected: Promise<void>;
  private readonly directory: string;
  private readonly listener: Server;
  private readonly pipe = new pipes.Pipe(pipes.constants.IPC);

  constructor() {
    this.directory = mkdtempSync(
      join(Buffer.byteLength(tmpdir()) <= MAX_DIRECTORY_BYTES ? tmpdir() : '/tmp', 'jdbserv-'),
    );
    this.path = join(this.directory, 'handoff');
    this.listener = createServer({ pauseOnConnect: true }).listen(this.path);
    this.connected = once(this.listener, 'connection').then(([socket]: Socket[]) => {
      this.stopListening();
      // An accepted socket cannot carry descriptors, so the pipe takes its descriptor over. The socket is never used again.
      requireSuccess('open', this.pipe.open(handleOf(socket.unref()).fd));
    });
  }

  /** Closes this thread's copy of the socket once it is sent. Calls `failed` if it never will be. */
  send({ socket, firstBytes }: Arrival, processId: number, failed: () => void): void {
    const request = new streams.WriteWrap();
    request.oncomplete = (status): void => {
      socket.destroy();
      if (status !== 0) failed();
    };
    const text = String(processId).padStart(ID_DIGITS, '0') + firstBytes.toString('hex');
    // A write that carries a descriptor always completes later, unless it fails at once.
    const status = this.pipe.writeUtf8String(request, text, handleOf(socket));
    if (status !== 0) request.oncomplete(status);
  }

  close(): void {
    this.stopListening();
    this.pipe.close();
  }

  private stopListening(): void {
    this.listener.close();
    rmSync(this.directory, { recursive: true, force: true });
  }
}

/** The session thread's end. A socket arrives as undefined when the process has run out of descriptors. */
export function receiveSockets(
  path: string,
  accept: (processId: number, socket: AcceptedSocket | undefined) => void,
): void {
  const pipe = new pipes.Pipe(pipes.constants.IPC);
  // The kernel ends a read at an attached descriptor, so each read is one message.
  pipe.onread = (data): void => {
    if (data === undefined) return;
    const handle = pipe.pendingHandle;
    pipe.pendingHandle = undefined;
    const text = Buffer.from(data).toString('latin1');
    accept(
      Number(text.slice(0, ID_DIGITS)),
      handle && {
        descriptor: handle.fd,
        firstBytes: Buffer.from(text.slice(ID_DIGITS), 'hex'),
        open: (onread) => new Socket({ handle, onread } as SocketConstructorOpts),
        decrypt: (secure, bytes) => (handleOf(secure) as TlsHandle).receive(bytes),
      },
    );
  };
  const request = new pipes.PipeConnectWrap();
  request.oncomplete = (status): void => requireSuccess('connect', status || pipe.readStart());
  requireSuccess('connect', pipe.connect(request, path));
}

function handleOf(socket: Socket): Handle {
  return (socket as unknown as { _handle: Handle })._handle;
}

function requireSuccess(action: string, status: number): void {
  if (status !== 0)
    throw new Error(`could not ${action} the pipe that carries connections to a session thread (error ${-status})`);
}
