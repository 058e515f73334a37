import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdirSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Home } from '../config/home.js';
import { ServerError } from '../server-error.js';
import type { StartReport } from './start-report.js';

const LAST_WORDS_LENGTH = 2000;

type Started = Extract<StartReport, { kind: 'started' }> & { readonly pid: number | undefined };

/** Starts `program`, which is jdbserv, apart from this terminal, and resolves when it accepts connections. */
export async function startInBackground(program: string, home: Home): Promise<Started> {
  mkdirSync(home.logDirectory, { recursive: true });
  // What Node itself says as it dies cannot go through the log.
  const outputFile = join(home.logDirectory, 'jdbserv.stderr');
  const output = openSync(outputFile, 'a', 0o600);
  const child = spawn(process.execPath, [program, '--home', home.root], {
    cwd: home.root,
    detached: true,
    stdio: ['ignore', output, output, 'ipc'],
  });
  closeSync(output);

  const closed = once(child, 'close');
  const report = await Promise.race([
    once(child, 'message').then(([message]): StartReport => message),
    closed.then(() => undefined),
  ]);
  if (report?.kind === 'started') {
    child.disconnect();
    child.unref();
    return { ...report, pid: child.pid };
  }
  const [code, signal] = await closed;
  if (report !== undefined) throw new ServerError(report.message, report.hint);
  const lastWords = readFileSync(outputFile, 'utf8').slice(-LAST_WORDS_LENGTH).trim();
  throw new ServerError(
    `jdbserv ended with ${signal ?? `status ${code}`} before it accepted connections`,
    `See ${home.logFile}. ${outputFile} ends:\n${lastWords}`,
  );
}
