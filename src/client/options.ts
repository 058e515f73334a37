import type { Writable } from 'node:stream';
import type { Address } from './address.js';
import type { Notice } from './jaguar-error.js';

export interface TlsOptions {
  /** The certificates to trust, in PEM. Default: the authorities that Node trusts. */
  readonly ca?: string;
  /** False encrypts without checking the server's certificate. */
  readonly verify?: boolean;
}

export interface ConnectOptions {
  /** `host:port`, or several with commas between. The first that answers is used. Default: `127.0.0.1:8888`. */
  readonly hosts?: string | readonly Address[];
  readonly user: string;
  readonly password?: string;
  /** Default: `test`. */
  readonly database?: string;
  /**
   * True or an object insists on TLS, and false forbids it. Unset, TLS is used beyond loopback when
   * the server offers it, and anywhere when the server demands it, with no check of the certificate.
   */
  readonly tls?: boolean | TlsOptions;
  /** For each host. Default: 10 seconds. */
  readonly connectTimeoutMs?: number;
  readonly applicationName?: string;
  readonly onNotice?: (notice: Notice) => void;
}

export interface LoadProgress {
  readonly sentBytes: number;
  /** Absent when the file is a pipe. */
  readonly totalBytes?: number;
}

export interface QueryOptions {
  /** Stops the statement on the server. It then fails with 57014, unless it had already finished. */
  readonly signal?: AbortSignal;
  /** The data of `copy … from stdin` or `load stdin`. */
  readonly input?: AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string>;
  /** Takes the data of `copy … to stdout`, and is left open. */
  readonly output?: Writable;
  /** Called as the file of a `load file` is sent. */
  readonly onProgress?: (progress: LoadProgress) => void;
}
