import type { ResultSink } from './connection/request.js';
import { ClientState, JaguarError } from './jaguar-error.js';
import { type Column, type Row, rowParser } from './values.js';

/** The socket is paused beyond this, though the rest of the chunk that it has delivered is still taken. */
const MAX_WAITING_CHARACTERS = 256 * 1024;
const ROW_OVERHEAD_CHARACTERS = 64;

interface Latch {
  readonly opened: Promise<void>;
  open(): void;
}

function createLatch(): Latch {
  let open = (): void => undefined;
  const opened = new Promise<void>((resolve) => {
    open = resolve;
  });
  return { opened, open };
}

/** Holds the few rows that have arrived and not yet been taken. */
class RowQueue implements ResultSink {
  #parse = rowParser([]);
  #rows: Row[] = [];
  #characters = 0;
  #room: Latch | undefined;
  #arrival: Latch | undefined;
  #hasEnded = false;

  columns(columns: readonly Column[]): void {
    this.#parse = rowParser(columns);
  }

  row(texts: (string | null)[]): Promise<void> | undefined {
    this.#rows.push(this.#parse(texts));
    this.#characters += ROW_OVERHEAD_CHARACTERS;
    for (const text of texts) this.#characters += text?.length ?? 0;
    this.#wake();
    if (this.#characters < MAX_WAITING_CHARACTERS) return undefined;
    this.#room ??= createLatch();
    return this.#room.opened;
  }

  copyData(): never {
    throw new JaguarError(ClientState.invalidParameter, 'a copy to stdout has no rows to stream', {
      hint: 'Run it with query() and the option "output".',
    });
  }

  complete(): void {}

  end(): void {
    this.#hasEnded = true;
    this.#wake();
  }

  /** The waiting rows, or none once the statement has ended. */
  async take(): Promise<Row[]> {
    if (this.#rows.length === 0 && !this.#hasEnded) {
      this.#arrival = createLatch();
      await this.#arrival.opened;
    }
    this.#characters = 0;
    this.#room?.open();
    this.#room = undefined;
    return this.#rows.splice(0);
  }

  #wake(): void {
    this.#arrival?.open();
    this.#arrival = undefined;
  }
}

/**
 * The rows of the statement that `run` starts. When the caller leaves its loop early, `onLeft` may
 * cancel the statement. If it runs on, its remaining rows are read and dropped.
 */
export async function* streamRows(run: (sink: ResultSink) => Promise<void>, onLeft: () => void): AsyncGenerator<Row> {
  const queue = new RowQueue();
  const failure = run(queue)
    .then(
      () => undefined,
      (error: Error) => error,
    )
    .finally(() => queue.end());
  let isRead = false;
  try {
    for (let rows = await queue.take(); rows.length > 0; rows = await queue.take()) {
      for (const row of rows) yield row;
    }
    isRead = true;
  } finally {
    if (!isRead) {
      onLeft();
      while ((await queue.take()).length > 0);
    }
  }
  const error = await failure;
  if (error !== undefined) throw error;
}
