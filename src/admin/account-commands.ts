import type { Command } from 'commander';
import { askSecret } from '../cli/support/ask-secret.js';
import { CommandError } from '../cli/support/command.js';
import type { ConnectionFlags } from '../cli/support/connection-flags.js';
import { printable } from '../cli/support/printable.js';
import { quoteIdentifier, quoteLiteral } from '../client/quote.js';
import { ADMIN_USER, writeAdminPassword } from '../server/config/admin-password.js';
import { makeVerifier } from '../sql/statements/password-verifier.js';
import { homeOfTarget } from './home-of-target.js';
import { type DatabaseNeed, withTarget } from './open-target.js';

/** Adds the commands that manage databases and users. */
export function addAccountCommands(jadmin: Command): void {
  const run = async (sql: string, outcome: string, need: DatabaseNeed = 'existing'): Promise<void> => {
    await withTarget(jadmin.opts<ConnectionFlags>(), need, (target) => target.execute(sql));
    console.log(printable(outcome));
  };

  jadmin
    .command('createdb <databasename>')
    .description('create a database')
    .action((name: string) => run(`create database ${identifier(name)}`, `created the database ${name}`, 'any'));
  jadmin
    .command('dropdb <databasename>')
    .description('drop a database with all its tables')
    .action((name: string) => run(`drop database ${identifier(name)}`, `dropped the database ${name}`));
  jadmin
    .command('createuser <username:password>')
    .description('create a user who may read and write; without ":password", ask for it or read standard input')
    .action(async (argument: string) => {
      const { name, verifier } = await readCredentials(argument);
      await run(
        `create user ${identifier(name)} password ${quoteLiteral(verifier)}`,
        `created the user ${name}`,
        'any',
      );
    });
  jadmin
    .command('dropuser <username>')
    .description('drop a user')
    .action((name: string) => run(`drop user ${identifier(name)}`, `dropped the user ${name}`));
  jadmin
    .command('role <username:admin/user>')
    .description('make a user an admin, or a general user')
    .action((argument: string) => {
      const [name, role] = readChoice(argument, ['admin', 'user']);
      return run(`alter user ${identifier(name)} role ${role}`, `${name} now has the role ${role}`);
    });
  jadmin
    .command('perm <username:read/write>')
    .description('let a user only read, or read and write')
    .action((argument: string) => {
      const [name, permission] = readChoice(argument, ['read', 'write']);
      return run(
        `alter user ${identifier(name)} permission ${permission}`,
        `${name} now has the permission ${permission}`,
      );
    });
  jadmin
    .command('passwd <username:password>')
    .description('change a password, given as for createuser')
    .action(async (argument: string) => {
      const { name, password, verifier } = await readCredentials(argument);
      const isAdmin = name === ADMIN_USER;
      const home = isAdmin ? homeOfTarget(jadmin.opts<ConnectionFlags>()) : undefined;
      const sql = `alter user ${identifier(name)} password ${quoteLiteral(verifier)}`;
      await run(sql, `changed the password of ${name}`, isAdmin ? 'any' : 'existing');
      if (home !== undefined) writeAdminPassword(home, password);
    });
}

function identifier(name: string): string {
  if (name === '') throw new CommandError('the name is empty');
  return quoteIdentifier(name);
}

/** Only the verifier goes to the server, so the password is safe on a connection without TLS. */
async function readCredentials(argument: string): Promise<{ name: string; password: string; verifier: string }> {
  // Setting the title overwrites the arguments that `ps` shows.
  process.title = 'jadmin';
  const colon = argument.indexOf(':');
  const name = colon < 0 ? argument : argument.slice(0, colon);
  const password = colon < 0 ? await askNewPassword(name) : argument.slice(colon + 1);
  if (password === '')
    throw new CommandError('the password is empty', 'Give one after the colon, or leave the colon out to be asked.');
  return { name, password, verifier: await makeVerifier(password) };
}

async function askNewPassword(name: string): Promise<string> {
  const password = await askSecret(`New password for ${printable(name)}: `);
  if (process.stdin.isTTY && password !== (await askSecret('The same again: ')))
    throw new CommandError('the two passwords differ; nothing was changed');
  return password;
}

function readChoice(argument: string, choices: readonly string[]): [name: string, choice: string] {
  const colon = argument.lastIndexOf(':');
  const choice = argument.slice(colon + 1).toLowerCase();
  if (colon < 0 || !choices.includes(choice)) {
    throw new CommandError(`expected ${choices.map((each) => `USERNAME:${each}`).join(' or ')}, not "${argument}"`);
  }
  return [argument.slice(0, colon), choice];
}
