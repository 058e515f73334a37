import type { Command } from 'commander';
import { CommandError } from '../cli/support/command.js';
import type { ConnectionFlags } from '../cli/support/connection-flags.js';
import { abortOnInterrupt } from '../cli/support/interrupt.js';
import { printable } from '../cli/support/printable.js';
import { openBackup } from './open-backup.js';
import { withTarget } from './open-target.js';
import { writeBackup } from './write-backup.js';

/** Adds backup, restore and check. */
export function addDataCommands(jadmin: Command): void {
  const flags = (): ConnectionFlags => jadmin.opts<ConnectionFlags>();

  jadmin
    .command('backup <file>')
    .description('copy every database and user, as of one moment, to a file on this machine; "-" is standard output')
    .option('--force', 'replace the file if it exists')
    .action(async (path: string, { force = false }: { force?: boolean }) => {
      const signal = abortOnInterrupt();
      const written = await writeBackup(path, force, (output) =>
        withTarget(flags(), 'existing', (target) => target.backUp(output, signal)),
      );
      if (written !== undefined) console.log(printable(`backed up to ${written.path} (${written.sizeBytes} bytes)`));
    });
  jadmin
    .command('restore <file>')
    .description('bring a backup into a deployment of any mode, all or nothing; "-" is standard input')
    .option('--replace', "put the backup's databases and users in place of those with the same names")
    .action(async (path: string, { replace = false }: { replace?: boolean }) => {
      const input = await openBackup(path);
      await withTarget(flags(), 'any', (target) => target.restore(input, replace, abortOnInterrupt()));
      console.log('restored the backup');
    });
  jadmin
    .command('check')
    .description('verify every checksum, and that every index matches its table')
    .action(async () => {
      const problems = await withTarget(flags(), 'existing', (target) => target.check());
      if (problems.length > 0) {
        const lines = problems.map(({ object, problem }) => `${object}: ${problem}`);
        throw new CommandError(
          `the database is damaged:\n${lines.join('\n')}`,
          'Drop a damaged index and create it again. For anything else, restore a backup.',
        );
      }
      console.log('every checksum is right, and every index matches its table');
    });
}
