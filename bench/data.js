import { closeSync, openSync, rmSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { Random } from '../test/support/random.js';
import { commandPath } from '../test/support/server.js';

const ALPHABET = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';

/** The manual's table: four fields of 16 characters, keyed by the first. */
export function manualTable(name) {
  return {
    name,
    columns: { uid: 'varchar(16)', v1: 'varchar(16)', v2: 'varchar(16)', v3: 'varchar(16)' },
    key: ['uid'],
  };
}

export function createTableSql({ name, columns, key }, suffix = '') {
  const parts = Object.entries(columns).map(([column, type]) => `${column} ${type}`);
  if (key.length > 0) parts.push(`primary key (${key})`);
  return `create table ${name} (${parts.join(', ')}) ${suffix}`;
}

/** Writes the files that the suites load. They are the same in every run. */
export class DataFiles {
  #random = new Random(71);
  #letters = Array.from({ length: 2 ** 20 }, () => ALPHABET[this.#random.below(ALPHABET.length)]).join('');

  constructor(directory) {
    this.directory = directory;
  }

  /** Random letters and digits. Two pieces of one long string make it, which is fast and as good as distinct. */
  text(length) {
    const piece = (count) => this.#letters.substr(this.#random.below(this.#letters.length - count), count);
    return piece(length >> 1) + piece(length - (length >> 1));
  }

  below(limit) {
    return this.#random.below(limit);
  }

  /** The manual's file, from our own genrand. */
  async genrand(rowCount) {
    await execa(process.execPath, [commandPath('genrand'), String(rowCount), '71', '--header', 'uid,v1,v2,v3'], {
      cwd: this.directory,
    });
    return join(this.directory, 'genrand.out');
  }

  /** A file with a header and `lineOf(i)` for each row. */
  write({ name, columns }, rowCount, lineOf) {
    const path = join(this.directory, `${name}.csv`);
    rmSync(path, { force: true });
    const fd = openSync(path, 'w', 0o644);
    let text = `${Object.keys(columns)}\n`;
    for (let row = 0; row < rowCount; row++) {
      text += `${lineOf(row)}\n`;
      if (text.length < 2 ** 20) continue;
      writeSync(fd, text);
      text = '';
    }
    writeSync(fd, text);
    closeSync(fd);
    return path;
  }

  /** A distinct 16-character key for each number, in no order. */
  key(number) {
    const mixed = scatter(number);
    let key = '';
    for (let rest = mixed, digits = 0; digits < 6; digits++, rest = Math.floor(rest / 62)) key += ALPHABET[rest % 62];
    return key + this.#letters.substr(mixed % (this.#letters.length - 10), 10);
  }
}

/** A permutation of the 32-bit numbers. */
export function scatter(number) {
  const mixed = Math.imul(number ^ (number >>> 16), 0x85ebca6b);
  return Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35) >>> 0;
}
