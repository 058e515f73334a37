// An entry as it is stored, in a file or in etcd.
//
//   u32  CRC-32 of the rest of this header
//   u32  size of the payload
//   f64  position
//   8    id: a file's salt, or for etcd a number drawn for this one entry
//   u32  CRC-32 of the payload
//        the payload

import { crc32 } from 'node:zlib';
import type { ByteWriter } from '../types/byte-writer.js';

export const FRAME_HEADER_BYTES = 28;
export const FRAME_ID_OFFSET = 16;
export const FRAME_ID_BYTES = 8;

export interface Frame {
  readonly position: number;
  readonly id: Buffer;
  /** Undefined if it is cut short or fails its checksum. */
  readonly payload: Buffer | undefined;
  readonly end: number;
}

export function writeFrame(out: ByteWriter, position: number, id: Uint8Array, payload: Uint8Array): void {
  const start = out.length;
  out.uint32(0);
  out.uint32(payload.length);
  out.float64(position);
  out.append(id);
  out.uint32(payload.length === 0 ? 0 : crc32(payload));
  out.view.setUint32(start, crc32(out.bytes.subarray(start + 4, out.length)), true);
  out.append(payload);
}

/** Undefined unless a whole header lies at `at`. */
export function readFrame(bytes: Buffer, at: number): Frame | undefined {
  const payloadStart = at + FRAME_HEADER_BYTES;
  if (payloadStart > bytes.length || crc32(bytes.subarray(at + 4, payloadStart)) !== bytes.readUInt32LE(at)) {
    return undefined;
  }
  const end = payloadStart + bytes.readUInt32LE(at + 4);
  const payload = bytes.subarray(payloadStart, end);
  const isWhole = end <= bytes.length && crc32(payload) === bytes.readUInt32LE(payloadStart - 4);
  return {
    position: bytes.readDoubleLE(at + 8),
    id: bytes.subarray(at + FRAME_ID_OFFSET, at + FRAME_ID_OFFSET + FRAME_ID_BYTES),
    payload: isWhole ? payload : undefined,
    end,
  };
}
