import { SqlError, SqlState } from '../../../types/sql-error.js';
import type { StatementContext } from '../statement-context.js';
import { failOrSkip } from './skipping.js';

export function createDatabase(context: StatementContext, name: string, ifNotExists: boolean): void {
  const { transaction } = context;
  if (transaction.catalog.database(name) !== undefined) {
    failOrSkip(context, ifNotExists, new SqlError(SqlState.duplicateDatabase, `database "${name}" already exists`));
    return;
  }
  const id = transaction.newId();
  transaction.changeCatalog({ kind: 'database', id, object: { id, name } });
}

export function dropDatabase(context: StatementContext, name: string, ifExists: boolean): void {
  const { transaction, actor } = context;
  const database = transaction.catalog.database(name);
  if (database === undefined) {
    failOrSkip(context, ifExists, noSuchDatabase(name));
    return;
  }
  if (name === actor.databaseName) {
    throw new SqlError(SqlState.objectInUse, 'cannot drop the currently open database', {
      hint: 'Change to another database with "use" first, or run "jadmin dropdb".',
    });
  }
  transaction.changeCatalog({ kind: 'database', id: database.id, object: null });
}

export function noSuchDatabase(name: string): SqlError {
  return new SqlError(SqlState.invalidCatalogName, `database "${name}" does not exist`);
}
