import type { Statement } from '../parser/ast.js';

/** What a statement asks of its user and its transaction. */
export interface Demands {
  /** For messages, as in `cannot execute INSERT in a read-only transaction`. */
  readonly name: string;
  readonly needsAdmin: boolean;
  /** Whether it does more for an admin than for others. What it did for one is committed only while they still are. */
  readonly favoursAdmin: boolean;
  readonly needsWritePermission: boolean;
  /** Whether it changes the database. Managing users does, yet asks for no write permission. */
  readonly writes: boolean;
  /** Whether it can be run again after a conflict. One that reads from the client cannot. */
  readonly isRepeatable: boolean;
}

const READ = { needsAdmin: false, favoursAdmin: false, needsWritePermission: false, writes: false, isRepeatable: true };
const ADMIN = { ...READ, needsAdmin: true };
const WRITE = { ...READ, needsWritePermission: true, writes: true };
const STREAMED_WRITE = { ...WRITE, isRepeatable: false };

export function demandsOf(statement: Statement): Demands {
  const name = statement.kind.replace(/[A-Z]/g, ' $&').toUpperCase();
  switch (statement.kind) {
    case 'insert':
    case 'update':
    case 'delete':
    case 'createTable':
    case 'createIndex':
    case 'alterTable':
    case 'dropTable':
    case 'dropIndex':
    case 'truncate':
      return { name, ...WRITE };
    case 'load':
      return { name, ...STREAMED_WRITE };
    case 'copy':
      return statement.direction === 'from' ? { name: 'COPY FROM', ...STREAMED_WRITE } : { name, ...READ };
    case 'explain':
      return statement.analyze ? demandsOf(statement.statement) : { name, ...READ };
    case 'createDatabase':
    case 'dropDatabase':
      return { name, ...WRITE, needsAdmin: true };
    case 'restore':
      return { name, ...STREAMED_WRITE, needsAdmin: true };
    case 'createUser':
    case 'dropUser':
      return { name, ...ADMIN, writes: true };
    // Anyone may change their own password, so the statement itself checks the rest.
    case 'alterUser':
      return { name, ...READ, favoursAdmin: true, writes: true };
    case 'showUsers':
    case 'backup':
    case 'check':
      return { name, ...ADMIN };
    case 'maintain':
      if (statement.action === 'checkpoint') return { name: 'CHECKPOINT', ...ADMIN };
      return { name: statement.action.toUpperCase(), ...READ, needsWritePermission: true };
    // These are listed, so that a new kind of statement does not compile until it has been placed.
    case 'query':
    case 'showDatabases':
    case 'showProcesses':
    case 'showTables':
    case 'showIndexes':
    case 'showCreateTable':
    case 'showSetting':
    case 'describe':
    case 'help':
    case 'kill':
    case 'begin':
    case 'commit':
    case 'rollback':
    case 'setTransaction':
    case 'set':
    case 'reset':
    case 'discard':
    case 'use':
    case 'unlisten':
    case 'prepare':
    case 'execute':
    case 'deallocate':
    case 'declare':
    case 'fetch':
    case 'move':
    case 'close':
      return { name, ...READ };
  }
}
