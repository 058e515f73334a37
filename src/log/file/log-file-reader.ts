// Reads what log-file-writer.ts writes.

import { type Directory, readWholeFile } from '../../storage/files/file-system.js';
import { damaged, hasSignature, SIGNATURE_BYTES } from '../../storage/files/format.js';
import type { LogEntry } from '../commit-log.js';
import { FRAME_HEADER_BYTES, FRAME_ID_OFFSET, readFrame } from '../frame.js';
import { LOG_FORMAT } from './log-file-writer.js';

export interface LogFile {
  readonly firstPosition: number;
  readonly entries: readonly LogEntry[];
}

/** Undefined for a file whose creation a crash cut short. A torn last entry is left out. */
export function readLogFile(directory: Directory, name: string, sizeBytes?: number): LogFile | undefined {
  const path = directory.pathOf(name);
  const bytes = readWholeFile(directory, name).subarray(0, sizeBytes);
  const header = hasSignature(bytes, LOG_FORMAT, path) ? readFrame(bytes, SIGNATURE_BYTES) : undefined;
  if (header === undefined) {
    if (bytes.length <= SIGNATURE_BYTES + FRAME_HEADER_BYTES) return undefined;
    throw damaged(path, 'its header fails its checksum');
  }

  const entries: LogEntry[] = [];
  let position = header.position;
  let at = header.end;
  for (let frame = readFrame(bytes, at); frame?.payload?.length; frame = readFrame(bytes, at)) {
    if (frame.position !== position || !frame.id.equals(header.id)) break;
    entries.push({ position: position++, payload: frame.payload });
    at = frame.end;
  }
  if (hasFrameAfter(bytes, at, header.id, position)) {
    throw damaged(path, `entry ${position}, at byte ${at}, was committed but now fails its checksum`);
  }
  return { firstPosition: header.position, entries };
}

function hasFrameAfter(bytes: Buffer, from: number, salt: Buffer, position: number): boolean {
  for (let id = bytes.indexOf(salt, from + FRAME_ID_OFFSET); id >= 0; id = bytes.indexOf(salt, id + 1)) {
    if ((readFrame(bytes, id - FRAME_ID_OFFSET)?.position ?? 0) > position) return true;
  }
  return false;
}
