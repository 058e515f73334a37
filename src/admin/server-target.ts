import { CommandError, describeError } from '../cli/support/command.js';
import type { ConnectionFlags } from '../cli/support/connection-flags.js';
import { logIn } from '../cli/support/log-in.js';
import { printableLines } from '../cli/support/printable.js';
import { ClientState, JaguarError } from '../client/jaguar-error.js';
import type { Problem } from '../engine/backup/check-database.js';
import { NO_DATABASE } from '../wire/login/startup-message.js';
import type { Target } from './target.js';

/** `localPid` is the process of the home's own server, when that is the one meant. */
export async function connectToServer(flags: ConnectionFlags, localPid?: number): Promise<Target> {
  const client = await logIn(flags, {
    database: NO_DATABASE,
    applicationName: 'jadmin',
    onNotice: ({ message }) => console.error(`jadmin: ${printableLines(message)}`),
  }).catch((error: unknown) => {
    if (flags.host !== undefined || !(error instanceof JaguarError) || error.code !== ClientState.cannotConnect)
      throw error;
    if (localPid !== undefined) {
      throw new CommandError(
        `jdbserv is running as process ${localPid}, but ${error.message}`,
        'If PORT or LISTEN_ADDRESS has changed since it started, restart it, or give the old address with -h.',
      );
    }
    throw new CommandError(
      `the deployment is down: ${describeError(error)}`,
      'See "jaguar-provision status"; "jaguar-provision up" starts it.',
    );
  });
  // A backup or a check takes as long as the data requires.
  await client.query('set statement_timeout = 0');
  return {
    execute: async (sql) => void (await client.query(sql)),
    async backUp(output, signal) {
      await client.query('backup to stdout', [], { output, signal });
    },
    async restore(input, replace, signal) {
      await client.query(replace ? 'restore from stdin replace' : 'restore from stdin', [], { input, signal });
    },
    check: async () => (await client.query<Problem>('check database')).rows,
    close: () => client.close(),
  };
}
