/** What the manifest knows of a segment file. Plain data. */
export interface SegmentInfo {
  readonly name: string;
  readonly sizeBytes: number;
  /** Tombstones included. */
  readonly rowCount: number;
  readonly tombstoneCount: number;
  readonly firstKey: Uint8Array;
  readonly lastKey: Uint8Array;
  /** The checksum of the segment's index, which holds those of its blocks. */
  readonly checksum: number;
}
