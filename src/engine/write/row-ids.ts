import type { ByteWriter } from '../../types/byte-writer.js';

/**
 * Hidden row ids for one transaction: 6 bytes of its snapshot's position, 4 of a number that starts
 * at random, and 6 of a count. So rows keep the order they were inserted in, and no counter is shared.
 * Only transactions with the same snapshot could meet, and they are concurrent, so validation would see it.
 */
export class RowIds {
  private series: number;
  private prefix: Buffer | undefined;
  private count = 0;

  constructor(
    private readonly position: number,
    random: () => number,
  ) {
    this.series = Math.floor(random() * 2 ** 31);
  }

  /** Its ids sort after all that were given before, and before all that follow. */
  newPrefix(): Buffer {
    const prefix = Buffer.alloc(10);
    prefix.writeUIntBE(this.position, 0, 6);
    prefix.writeUInt32BE(this.series++, 6);
    this.prefix = undefined;
    return prefix;
  }

  writeNext(out: ByteWriter): void {
    this.prefix = this.prefix ?? this.newPrefix();
    out.append(this.prefix);
    out.reserve(6);
    out.length = out.bytes.writeUIntBE(this.count++, out.length, 6);
  }
}
