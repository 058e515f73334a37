import { ProvisionError } from '../provision-error.js';
import { runProgram, succeeds } from '../run-program.js';
import type { Print } from '../steps.js';

const ACCOUNT = 'jaguar';
/** GlusterFS records owners by number, so the account has the same one on every host. */
const ACCOUNT_ID = '8888';

export function requireRoot(script: string): void {
  if (process.getuid?.() !== 0)
    throw new ProvisionError(`${script} changes the system, which needs root`, 'Run it with sudo.');
}

/** Creates the user that runs the server. It has no password: it is reached with sudo. */
export async function setUpAccount(print: Print): Promise<void> {
  requireRoot('SetupUserAccount.sh');
  if (await succeeds('id', [ACCOUNT])) return print(`The user ${ACCOUNT} exists already.`);
  const hint = `If the number ${ACCOUNT_ID} is taken, create the user ${ACCOUNT} yourself, with the same numbers on every host.`;
  if (!(await succeeds('getent', ['group', ACCOUNT])))
    await runProgram('groupadd', ['--gid', ACCOUNT_ID, ACCOUNT], { hint });
  await runProgram(
    'useradd',
    ['--uid', ACCOUNT_ID, '--gid', ACCOUNT, '--create-home', '--shell', '/bin/bash', ACCOUNT],
    { hint },
  );
  print(`Created the user ${ACCOUNT}. Next, as that user ("sudo -iu ${ACCOUNT}"), run install.sh.`);
}
