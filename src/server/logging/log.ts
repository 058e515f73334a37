import { writeSync } from 'node:fs';
import { type Logger, pino } from 'pino';
import type { Settings } from '../config/schema.js';
import { MEGABYTE } from '../configuration.js';
import { RotatingFile } from './rotating-file.js';
import { isLogged, TOPICS, type Topic } from './topics.js';

const STANDARD_ERROR = 2;

export interface LogEntry {
  readonly topic: Topic;
  readonly message: string;
  /** An Error under `err` is written with its stack. */
  readonly fields?: object;
}

/** The server's log: a line of JSON for each entry. Only the main thread writes it. */
export class Log {
  private readonly file: RotatingFile;
  private readonly logger: Logger;
  private level = 0;

  /** With `echo`, every line also goes to standard error. */
  constructor(path: string, settings: Settings, echo: boolean) {
    this.file = new RotatingFile(path);
    this.configure(settings);
    const write = (line: string): void => {
      ignoringFailure(() => this.file.write(line));
      if (echo) ignoringFailure(() => writeSync(STANDARD_ERROR, line));
    };
    this.logger = pino(
      {
        level: 'trace',
        base: undefined,
        timestamp: pino.stdTimeFunctions.isoTime,
        formatters: { level: (level) => ({ level }) },
      },
      { write },
    );
  }

  /** Also opens the file afresh, in case another program has moved it away. */
  configure(settings: Settings): void {
    this.level = settings.RAY_LOG_LEVEL;
    this.file.reopen({ sizeBytes: settings.LOG_FILE_SIZE * MEGABYTE, fileCount: settings.LOG_FILE_COUNT });
  }

  write(topic: Topic, message: string, fields: object = {}): void {
    if (isLogged(topic, this.level)) this.logger[TOPICS[topic].severity](fields, message);
  }
}

/** A full disk or a closed terminal must not stop the database, and there is nowhere left to report it. */
function ignoringFailure(write: () => void): void {
  try {
    write();
  } catch {
    return;
  }
}
