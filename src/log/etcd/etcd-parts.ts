// Bytes too many for one request are kept as numbered keys beneath a path.

import type { EtcdClient } from './etcd-client.js';
import { beneath, digitsOf, keyOf } from './etcd-keys.js';
import { TXN } from './etcd-protocol.js';

/** etcd takes 1.5 MiB in a request. */
export const PART_BYTES = 2 ** 20;

export async function writeParts(client: EtcdClient, bytes: Buffer, ...path: readonly string[]): Promise<void> {
  for (let at = 0; at < bytes.length; at += PART_BYTES) {
    const put = { key: keyOf(...path, digitsOf(at)), value: bytes.subarray(at, at + PART_BYTES) };
    await client.call(TXN, { success: [{ put }] });
  }
}

/** Empty if they have been trimmed. */
export async function readParts(client: EtcdClient, ...path: readonly string[]): Promise<Buffer> {
  const pairs = await client.get(beneath(...path));
  return Buffer.concat(pairs.map(({ value }) => value));
}
