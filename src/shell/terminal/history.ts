import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { devNull } from 'node:os';
import { join } from 'node:path';
import { userDirectory } from '../../server/config/home.js';

export const MAX_HISTORY_ENTRIES = 1000;
const MAX_ENTRY_LENGTH = 10_000;
const OWNER_ONLY = { mode: 0o600 };

function defaultPath(): string {
  const directory = userDirectory();
  return directory === undefined ? devNull : join(directory, '.jag_history');
}

/** What was typed in this and earlier sessions. A file that cannot be read or written costs only the memory of it. */
export class History {
  /** Newest first, as readline wants them. */
  readonly entries: string[];
  readonly #path = process.env.JAGUAR_HISTORY || defaultPath();

  constructor() {
    let lines: string[] = [];
    try {
      lines = readFileSync(this.#path, 'utf8').split('\n').filter(Boolean);
      // Sessions only append, so that several can share the file. It is cut back when it has doubled.
      if (lines.length > 2 * MAX_HISTORY_ENTRIES) {
        writeFileSync(this.#path, `${lines.slice(-MAX_HISTORY_ENTRIES).join('\n')}\n`, OWNER_ONLY);
      }
    } catch {}
    this.entries = lines.slice(-MAX_HISTORY_ENTRIES).reverse();
  }

  /** One entry, or one for each line when joining them would change what they mean. */
  add(lines: readonly string[], canJoin: boolean): void {
    if (/\bpassword\b|\b(create|alter)\s+user\b/i.test(lines.join(' '))) return;
    for (const entry of canJoin ? [lines.map((line) => line.trim()).join(' ')] : lines) {
      if (entry.trim() === '' || entry === this.entries[0] || entry.length > MAX_ENTRY_LENGTH) continue;
      this.entries.unshift(entry);
      this.entries.length = Math.min(this.entries.length, MAX_HISTORY_ENTRIES);
      try {
        appendFileSync(this.#path, `${entry}\n`, OWNER_ONLY);
      } catch {}
    }
  }
}
