import { connect } from 'node:net';
import type { Address } from '../address.js';

const CANCEL_REQUEST_CODE = 80877102;
const TIMEOUT_MS = 2000;

export interface CancelKey {
  readonly processID: number;
  readonly secretKey: number;
}

/**
 * Asks a server to stop a session's statement. The request has no reply: the server closes the
 * connection once it has acted, and from then on it cannot hit the session's next statement.
 */
export function sendCancel(address: Address, key: CancelKey): Promise<void> {
  const message = Buffer.alloc(16);
  for (const [index, word] of [message.length, CANCEL_REQUEST_CODE, key.processID, key.secretKey].entries()) {
    message.writeInt32BE(word, index * 4);
  }
  return new Promise((resolve) => {
    const socket = connect({ ...address, timeout: TIMEOUT_MS });
    socket.on('timeout', () => socket.destroy());
    // The statement's own connection reports a server that is gone.
    socket.on('error', () => undefined);
    socket.on('close', () => resolve());
    socket.resume().write(message);
  });
}
