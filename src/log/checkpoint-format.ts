// A stored checkpoint is:
//
//   signature  "JCKP", u32 version
//   u32        CRC-32 of the rest
//   f64        position
//   f64        the position to replay from
//              the manifest

import { crc32 } from 'node:zlib';
import { type FileFormat, hasSignature, SIGNATURE_BYTES, signatureOf } from '../storage/files/format.js';
import { ByteWriter } from '../types/byte-writer.js';
import type { Checkpoint } from './commit-log.js';

const CHECKPOINT_FORMAT: FileFormat = { name: 'checkpoint', magic: 'JCKP', version: 1 };
const CHECKED_FROM = SIGNATURE_BYTES + 4;
const HEADER_BYTES = CHECKED_FROM + 16;

export function encodeCheckpoint({ position, replayFrom, manifest }: Checkpoint): Buffer {
  const out = new ByteWriter(HEADER_BYTES + manifest.length);
  out.append(signatureOf(CHECKPOINT_FORMAT));
  out.uint32(0);
  out.float64(position);
  out.float64(replayFrom);
  out.append(manifest);
  out.view.setUint32(SIGNATURE_BYTES, crc32(out.bytes.subarray(CHECKED_FROM, out.length)), true);
  return out.written();
}

/** Undefined if it is not whole. `source` names it in the refusal of a newer format. */
export function decodeCheckpoint(bytes: Buffer, source: string): Checkpoint | undefined {
  if (bytes.length < HEADER_BYTES || !hasSignature(bytes, CHECKPOINT_FORMAT, source)) return undefined;
  if (crc32(bytes.subarray(CHECKED_FROM)) !== bytes.readUInt32LE(SIGNATURE_BYTES)) return undefined;
  return {
    position: bytes.readDoubleLE(CHECKED_FROM),
    replayFrom: bytes.readDoubleLE(CHECKED_FROM + 8),
    manifest: bytes.subarray(HEADER_BYTES),
  };
}
