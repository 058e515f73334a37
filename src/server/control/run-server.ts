import { setFlagsFromString } from 'node:v8';
import { readSettings } from '../config/config-file.js';
import type { Home } from '../config/home.js';
import { PROCESS_TITLE } from '../config/pid-file.js';
import { Log } from '../logging/log.js';
import { Server } from '../server.js';
import type { StartReport } from './start-report.js';

/**
 * V8 counts a query's buffers against a limit that it sets just above the size of the heap. A thread's heap is small, so
 * it would be collected in full every few megabytes. This is the least limit, for threads that start after it is set.
 */
const MIN_HEAP_LIMIT_MEGABYTES = 36;

/** Runs the server in this process until SIGTERM or SIGINT. It throws what keeps it from starting. */
export async function runServer(home: Home): Promise<void> {
  process.title = PROCESS_TITLE;
  setFlagsFromString(`--initial-old-space-size=${MIN_HEAP_LIMIT_MEGABYTES}`);
  const stopSignal = new Promise<string>((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));
  const starting = startServer(home);

  // Reloads queue behind the start and behind each other. Several signals in a row need only one.
  let reloads: Promise<unknown> = starting.catch(() => undefined);
  let isReloadDue = false;
  process.on('SIGHUP', () => {
    if (isReloadDue) return;
    isReloadDue = true;
    reloads = reloads.then(async () => {
      isReloadDue = false;
      const started = await starting.catch(() => undefined);
      await started?.server
        .reload()
        .catch((error: unknown) => started.log.write('fault', 'the reload failed', { err: error }));
    });
  });

  // A start can wait long for etcd or a mount, and giving it up is no worse for the data than a crash.
  const started = await Promise.race([starting, stopSignal]);
  if (typeof started === 'string') return;
  const { server, log } = started;
  log.write('lifecycle', `stopping on ${await stopSignal}`);
  await server.stop();
}

async function startServer(home: Home): Promise<{ readonly server: Server; readonly log: Log }> {
  let log: Log | undefined;
  let server: Server | undefined;
  try {
    const settings = readSettings(home);
    // Only jdbstart gives us a channel. Without it we are in a terminal or a container, where standard error is read.
    log = new Log(home.logFile, settings, process.send === undefined);
    process.on('uncaughtExceptionMonitor', (error) => log?.write('fault', 'jdbserv has crashed', { err: error }));
    server = new Server(home, settings, log);
    await server.start();
    await report({
      kind: 'started',
      address: settings.LISTEN_ADDRESS,
      port: settings.PORT,
      warning: server.readOnlyReason,
    });
    return { server, log };
  } catch (error) {
    const { message, hint, fields }: Error & { hint?: string; fields?: { hint?: string } } = error as Error;
    log?.write('fault', `jdbserv could not start: ${message}`);
    await server?.stop();
    await report({ kind: 'failed', message, hint: hint ?? fields?.hint });
    throw error;
  }
}

/** Tells jdbstart, if it started us and still listens. */
function report(outcome: StartReport): Promise<unknown> | undefined {
  return process.send && new Promise((resolve) => process.send?.(outcome, resolve));
}
