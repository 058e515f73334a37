import type { User } from '../../../engine/catalog/schema.js';
import { SqlError, SqlState } from '../../../types/sql-error.js';
import type { UserOptions } from '../../parser/ast.js';
import { isVerifier, makeVerifier } from '../password-verifier.js';
import type { StatementContext } from '../statement-context.js';
import { failOrSkip } from './skipping.js';

const MAX_PASSWORD_BYTES = 1024;

export async function createUser(
  context: StatementContext,
  name: string,
  options: UserOptions,
  ifNotExists: boolean,
): Promise<void> {
  const { transaction } = context;
  if (transaction.catalog.user(name) !== undefined) {
    failOrSkip(context, ifNotExists, new SqlError(SqlState.duplicateObject, `user "${name}" already exists`));
    return;
  }
  const { password = '', role = 'user', permission = 'write' } = options;
  const verifier = await verifierOf(password);
  const id = transaction.newId();
  transaction.changeCatalog({ kind: 'user', id, object: { id, name, verifier, role, permission } });
}

export async function alterUser(
  context: StatementContext,
  name: string | undefined,
  options: UserOptions,
): Promise<void> {
  const { transaction, actor } = context;
  const user = transaction.catalog.user(name ?? actor.userName);
  // Checked first, so that the answer does not tell which users exist.
  if (!actor.isAdmin && (user?.id !== actor.userId || options.role !== undefined || options.permission !== undefined)) {
    throw new SqlError(
      SqlState.insufficientPrivilege,
      'permission denied: only an admin may change more than their own password',
    );
  }
  if (user === undefined) throw noSuchUser(name ?? actor.userName);
  const { password, role = user.role, permission = user.permission } = options;
  if (role !== 'admin') keepAnAdmin(context, user);
  const verifier = password === undefined ? user.verifier : await verifierOf(password);
  transaction.changeCatalog({ kind: 'user', id: user.id, object: { ...user, verifier, role, permission } });
}

export function dropUsers(context: StatementContext, names: readonly string[], ifExists: boolean): void {
  const { transaction, actor } = context;
  for (const name of names) {
    const user = transaction.catalog.user(name);
    if (user === undefined) {
      failOrSkip(context, ifExists, noSuchUser(name));
      continue;
    }
    if (user.id === actor.userId) throw new SqlError(SqlState.objectInUse, 'current user cannot be dropped');
    keepAnAdmin(context, user);
    transaction.changeCatalog({ kind: 'user', id: user.id, object: null });
  }
}

function keepAnAdmin({ transaction }: StatementContext, leaving: User): void {
  if (leaving.role !== 'admin') return;
  const staying = transaction.catalog.data.users.find((user) => user !== leaving && user.role === 'admin');
  if (staying === undefined) {
    throw new SqlError(SqlState.objectInUse, `"${leaving.name}" is the only admin`, {
      hint: 'Make another user an admin first.',
    });
  }
  // Saved as it is, so that this commit conflicts with one that takes that admin away meanwhile.
  transaction.changeCatalog({ kind: 'user', id: staying.id, object: staying });
}

async function verifierOf(password: string): Promise<string> {
  if (password === '' || Buffer.byteLength(password) > MAX_PASSWORD_BYTES) {
    throw new SqlError(SqlState.invalidParameterValue, `a user needs a password of 1 to ${MAX_PASSWORD_BYTES} bytes`, {
      hint: "Add: password '…'.",
    });
  }
  return isVerifier(password) ? password : makeVerifier(password);
}

function noSuchUser(name: string): SqlError {
  return new SqlError(SqlState.undefinedObject, `user "${name}" does not exist`);
}
