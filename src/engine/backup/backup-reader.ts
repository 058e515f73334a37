import { FRAME_HEADER_BYTES, readFrame } from '../../log/frame.js';
import { hasSignature, SIGNATURE_BYTES } from '../../storage/files/format.js';
import { ByteWriter } from '../../types/byte-writer.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import { BACKUP_FORMAT, MAX_FRAME_BYTES } from './backup-format.js';

export interface BackupFrame {
  readonly treeId: number;
  /** Valid until the next frame is asked for. */
  readonly payload: Buffer;
}

/** The verified frames of a backup, without the last. It fails unless the stream is one whole backup. */
export async function* readBackup(bytes: AsyncIterable<Uint8Array>): AsyncGenerator<BackupFrame> {
  const buffer = new ByteWriter();
  let frameCount = 0;
  let stage: 'signature' | 'frames' | 'ended' = 'signature';
  for await (const piece of bytes) {
    buffer.append(piece);
    let at = 0;
    if (stage === 'signature' && buffer.length >= SIGNATURE_BYTES) {
      if (!hasSignature(buffer.written(), BACKUP_FORMAT, 'the backup')) throw unusable('it is not a Jaguar backup');
      stage = 'frames';
      at = SIGNATURE_BYTES;
    }
    while (stage === 'frames' && buffer.length - at >= FRAME_HEADER_BYTES) {
      const frame = readFrame(buffer.written(), at);
      const isNext = frame?.position === frameCount + 1 && frame.end - at <= MAX_FRAME_BYTES;
      if (isNext && frame.end > buffer.length) break;
      if (!isNext || frame.payload === undefined) throw unusable(`its part ${frameCount + 1} fails its checksum`);
      frameCount++;
      at = frame.end;
      if (frame.payload.length === 0) stage = 'ended';
      else yield { treeId: frame.id.readUInt32LE(), payload: frame.payload };
    }
    if (at > 0) buffer.length = buffer.bytes.copy(buffer.bytes, 0, at, buffer.length);
    if (stage === 'ended' && buffer.length > 0) throw unusable('something follows its end');
  }
  if (stage !== 'ended') throw unusable(stage === 'signature' ? 'it is not a Jaguar backup' : 'it was cut short');
}

export function unusable(reason: string): SqlError {
  return new SqlError(SqlState.dataCorrupted, `the backup cannot be restored, as ${reason}; nothing was changed`);
}
