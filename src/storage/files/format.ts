import { SqlError, SqlState } from '../../types/sql-error.js';

/** A kind of file, known by its first 8 bytes: four ASCII letters and a little-endian version. */
export interface FileFormat {
  readonly name: string;
  readonly magic: string;
  readonly version: number;
}

export const SIGNATURE_BYTES = 8;

export function signatureOf({ magic, version }: FileFormat): Buffer {
  const signature = Buffer.alloc(SIGNATURE_BYTES, magic, 'latin1');
  signature.writeUInt32LE(version, 4);
  return signature;
}

/** Whether `bytes` begin as this format does. A version newer than ours is refused by name. */
export function hasSignature(bytes: Buffer, format: FileFormat, path: string): boolean {
  if (bytes.length < SIGNATURE_BYTES || bytes.toString('latin1', 0, 4) !== format.magic) return false;
  const version = bytes.readUInt32LE(4);
  if (version > format.version) {
    throw new SqlError(
      SqlState.featureNotSupported,
      `${path} is in ${format.name} format ${version}, but this Jaguar reads only up to format ${format.version}`,
      { hint: 'Use the newer Jaguar that wrote it.' },
    );
  }
  return version > 0;
}

export function damaged(path: string, symptom: string): SqlError {
  return new SqlError(SqlState.dataCorrupted, `${path} is damaged: ${symptom}`, {
    hint: 'Check the disk, and restore from a backup with "jadmin restore".',
  });
}
