// A backup is a stream, and does not depend on the format of segments or on the deployment mode.
//
//   signature  "JBAK", u32 version
//   frames     as in the log, numbered from 1. The id holds a u32 tree id, and the payload is:
//                first   the catalog, as JSON
//                then    records of one tree. Each tree's come together, in key order
//                last    nothing, so that a backup which was cut short is known for one

import type { FileFormat } from '../../storage/files/format.js';

export const BACKUP_FORMAT: FileFormat = { name: 'backup', magic: 'JBAK', version: 1 };

/** A frame is closed once it passes this size, so one is never larger by more than a row. */
export const FRAME_TARGET_BYTES = 512 * 1024;
/** Leaves room for the largest row, and for a large catalog. */
export const MAX_FRAME_BYTES = 128 * 2 ** 20;
