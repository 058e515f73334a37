// A filesystem in memory that knows what has been synced, so that it can show what a power cut would leave.

import { basename, dirname, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';

const SECTOR_BYTES = 512;

export function systemError(code, syscall, path) {
  return Object.assign(new Error(`${code}: simulated, ${syscall} '${path}'`), { code, syscall });
}

/** `content` with `bytes` at `position`. Contents are never changed in place, so an image can share them. */
function written(content, { bytes, position }) {
  const result = Buffer.alloc(Math.max(content.length, position + bytes.length));
  content.copy(result);
  bytes.copy(result, position);
  return result;
}

class File {
  constructor(content = Buffer.alloc(0)) {
    this.content = content;
    this.synced = content;
    this.unsynced = [];
  }
}

export class SimulatedDisk {
  /** Called with the kind of operation and the path before each one. It may throw, to inject a fault. */
  beforeOperation = () => {};
  /** Syncs of the paths for which this is true do nothing. */
  ignoresSync = () => false;
  /** Maps the paths that another machine is writing to promises of the end of that. */
  writers = new Map();
  sizeLagMs = 0;
  /** The size at which a file seems to end, if that is not its real one. */
  staleSizeOf = () => undefined;
  files = new Map();
  #durableNames = new Map();
  #locks = new Set();

  /** `contents` maps paths to the bytes that are on the disk already. */
  constructor(random, contents = new Map()) {
    this.random = random;
    for (const [path, content] of contents) this.files.set(path, new File(content));
    this.#durableNames = new Map(this.files);
  }

  /** Captures this moment. The result draws what a power cut now might leave: each unsynced name and sector, or not. */
  image() {
    const files = [...new Map([...this.#durableNames, ...this.files])].map(([path, { synced, unsynced }]) => ({
      path,
      synced,
      unsynced: [...unsynced],
      isCertain: this.#durableNames.has(path) && this.files.has(path),
    }));
    return (random) => {
      const survival = random.pick([0, 0.5, 0.5, 0.9, 1]);
      const contents = new Map();
      for (const { path, synced, unsynced, isCertain } of files) {
        if (!isCertain && random.chance(0.5)) continue;
        const sectors = unsynced.flatMap(sectorsOf).filter(() => random.chance(survival));
        contents.set(path, sectors.reduce(written, synced));
      }
      return contents;
    };
  }

  /** The disk as the next process finds it after this one is killed: all there, but no more durable than before. */
  afterKill() {
    const disk = new SimulatedDisk(this.random);
    const copies = new Map();
    const copyOf = (file) => {
      if (!copies.has(file)) copies.set(file, Object.assign(new File(), file, { unsynced: [...file.unsynced] }));
      return copies.get(file);
    };
    disk.files = new Map([...this.files].map(([path, file]) => [path, copyOf(file)]));
    disk.#durableNames = new Map([...this.#durableNames].map(([path, file]) => [path, copyOf(file)]));
    return disk;
  }

  async tryLock(path) {
    if (this.#locks.has(path)) return undefined;
    this.#locks.add(path);
    return { release: () => this.#locks.delete(path) };
  }

  async directory(directory) {
    const pathOf = (name) => join(directory, name);
    const isInside = (path) => dirname(path) === directory;
    return {
      pathOf,
      create: (name) => {
        this.beforeOperation('create', pathOf(name));
        if (this.files.has(pathOf(name))) throw systemError('EEXIST', 'open', pathOf(name));
        this.files.set(pathOf(name), new File());
        return this.#handle(pathOf(name));
      },
      open: (name) => {
        this.beforeOperation('open', pathOf(name));
        if (!this.files.has(pathOf(name))) throw systemError('ENOENT', 'open', pathOf(name));
        return this.#handle(pathOf(name));
      },
      list: async () => [...this.files.keys()].filter(isInside).map((path) => basename(path)),
      sizeLagMs: () => this.sizeLagMs,
      awaitWriters: async (name) => this.writers.get(pathOf(name)),
      remove: async (name) => {
        await this.#delay();
        this.beforeOperation('remove', pathOf(name));
        this.files.delete(pathOf(name));
      },
      sync: async () => {
        const present = [...this.files].filter(([path]) => isInside(path));
        const removed = [...this.#durableNames.keys()].filter((path) => isInside(path) && !this.files.has(path));
        await this.#delay();
        this.beforeOperation('sync', directory);
        if (this.ignoresSync(directory)) return;
        for (const [path, file] of present) this.#durableNames.set(path, file);
        for (const path of removed) this.#durableNames.delete(path);
      },
    };
  }

  #handle(path) {
    const file = this.files.get(path);
    /** A sync covers what was written before it began. */
    const beginSync = () => {
      const { content } = file;
      const covered = new Set(file.unsynced);
      return () => {
        this.beforeOperation('sync', path);
        if (this.ignoresSync(path)) return;
        file.synced = content;
        file.unsynced = file.unsynced.filter((write) => !covered.has(write));
      };
    };
    return {
      write: (bytes, position) => {
        this.beforeOperation('write', path);
        const write = { bytes: Buffer.from(bytes), position };
        file.content = written(file.content, write);
        file.unsynced.push(write);
      },
      read: (target, at, length, position) => {
        this.beforeOperation('read', path);
        // As on GlusterFS, an open descriptor does not keep a deleted file alive.
        if (this.files.get(path) !== file) throw systemError('ESTALE', 'read', path);
        const bytes = file.content.subarray(0, this.staleSizeOf(path)).subarray(position, position + length);
        target.set(bytes, at);
        return bytes.length;
      },
      sizeBytes: () => this.staleSizeOf(path) ?? file.content.length,
      syncBlocking: () => beginSync()(),
      sync: async () => {
        const finish = beginSync();
        await this.#delay();
        finish();
      },
      close: () => {},
    };
  }

  async #delay() {
    for (let turns = this.random.below(3); turns > 0; turns--) await setImmediate();
  }
}

function sectorsOf({ bytes, position }) {
  const sectors = [];
  for (let at = position; at < position + bytes.length; at += SECTOR_BYTES - (at % SECTOR_BYTES)) {
    const end = at - (at % SECTOR_BYTES) + SECTOR_BYTES;
    sectors.push({ bytes: bytes.subarray(at - position, end - position), position: at });
  }
  return sectors;
}
