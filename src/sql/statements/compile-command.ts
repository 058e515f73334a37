import type { Row } from '../../engine/write/transaction.js';
import { BIGINT, BOOLEAN, type DataType, INTEGER, TEXT } from '../../types/data-type.js';
import type { Administration, Definition, Inquiry, SessionControl, Statement } from '../parser/ast.js';
import { planStatement } from '../planner/plan-statement.js';
import type { PlannedQuery, PlannedStatement, PlanningContext } from '../planner/planned-statement.js';
import type { ResultColumn } from '../session/session-client.js';
import { backUpToClient, check, maintain, restoreFromClient } from './administration.js';
import type { Command } from './command.js';
import { alterTable } from './definitions/alter-table.js';
import { createDatabase, dropDatabase } from './definitions/databases.js';
import { createIndex, dropIndexes } from './definitions/indexes.js';
import { createTable, dropTables, truncateTables } from './definitions/tables.js';
import { alterUser, createUser, dropUsers } from './definitions/users.js';
import { demandsOf } from './demands.js';
import { helpLines } from './inquiries/help.js';
import {
  describeRelation,
  listDatabases,
  listDefinition,
  listIndexes,
  listTables,
  listUsers,
} from './inquiries/listings.js';
import { kill, listProcesses } from './inquiries/processes.js';
import { compileQuery, runExplain } from './queries.js';
import type { StatementContext } from './statement-context.js';
import { copiedQuery, copyIn, copyOut, load } from './transfers.js';
import { compileWrite } from './writes/compile-write.js';

/** The statements that work on the database, and not on the session. */
export type DatabaseStatement = Exclude<Statement, SessionControl>;

type Unplanned = Pick<Command, 'columns' | 'run'>;

export function resultColumns(types: Readonly<Record<string, DataType>>): ResultColumn[] {
  return Object.entries(types).map(([name, type]) => ({ name, type }));
}

/** `planning` is called only for a statement that needs a plan, and so a database. */
export function compileCommand(
  statement: DatabaseStatement,
  declaredTypes: readonly (DataType | undefined)[],
  planning: () => PlanningContext,
): Command {
  switch (statement.kind) {
    case 'query':
    case 'insert':
    case 'update':
    case 'delete': {
      const planned = planStatement(statement, planning());
      const run = planned.kind === 'query' ? compileQuery(planned) : compileWrite(planned);
      return plannedCommand(planned, planned.columns ?? undefined, run);
    }
    case 'explain': {
      const planned = planStatement(statement.statement, planning());
      return plannedCommand(planned, resultColumns({ 'QUERY PLAN': TEXT }), (context) =>
        runExplain(context, planned, statement.analyze),
      );
    }
    case 'copy': {
      const { direction, subject } = statement;
      if (direction === 'from' && subject.kind === 'table') {
        return unplannedCommand(declaredTypes, {
          columns: undefined,
          run: (context) => copyIn(context, statement, subject),
        });
      }
      const planned = planStatement(copiedQuery(statement), planning()) as PlannedQuery;
      return plannedCommand(planned, undefined, (context) => copyOut(context, statement, planned));
    }
    case 'load':
      return unplannedCommand(declaredTypes, { columns: undefined, run: (context) => load(context, statement) });
    default:
      return unplannedCommand(declaredTypes, compileUnplanned(statement));
  }
}

// Both make commands of one shape, which keeps the session's accesses to them monomorphic.

function plannedCommand(planned: PlannedStatement, columns: Command['columns'], run: Command['run']): Command {
  return { parameterTypes: planned.parameterTypes, columns, planned, run };
}

function unplannedCommand(declaredTypes: readonly (DataType | undefined)[], { columns, run }: Unplanned): Command {
  return { parameterTypes: declaredTypes.map((type) => type ?? TEXT), columns, planned: undefined, run };
}

function action(tag: string, perform: (context: StatementContext) => void | Promise<void>): Unplanned {
  return {
    columns: undefined,
    async run(context) {
      await perform(context);
      return { tag };
    },
  };
}

function listing(
  types: Readonly<Record<string, DataType>>,
  list: (context: StatementContext) => Row[] | Promise<Row[]>,
): Unplanned {
  return { columns: resultColumns(types), run: async (context) => ({ tag: 'SELECT', rows: await list(context) }) };
}

function compileUnplanned(statement: Definition | Inquiry | Administration): Unplanned {
  switch (statement.kind) {
    case 'createTable':
      return action('CREATE TABLE', (context) => createTable(context, statement));
    case 'alterTable':
      return action('ALTER TABLE', (context) => alterTable(context, statement));
    case 'dropTable':
      return action('DROP TABLE', (context) => dropTables(context, statement.names, statement.ifExists));
    case 'truncate':
      return action('TRUNCATE TABLE', (context) => truncateTables(context, statement.names));
    case 'createIndex':
      return action('CREATE INDEX', (context) => createIndex(context, statement));
    case 'dropIndex':
      return action('DROP INDEX', (context) => dropIndexes(context, statement.names, statement.ifExists));
    case 'createDatabase':
      return action('CREATE DATABASE', (context) => createDatabase(context, statement.name, statement.ifNotExists));
    case 'dropDatabase':
      return action('DROP DATABASE', (context) => dropDatabase(context, statement.name, statement.ifExists));
    case 'createUser':
      return action('CREATE ROLE', (context) =>
        createUser(context, statement.name, statement.options, statement.ifNotExists),
      );
    case 'alterUser':
      return action('ALTER ROLE', (context) => alterUser(context, statement.name, statement.options));
    case 'dropUser':
      return action('DROP ROLE', (context) => dropUsers(context, statement.names, statement.ifExists));
    case 'showDatabases':
      return listing({ database: TEXT }, listDatabases);
    case 'showUsers':
      return listing({ user: TEXT, role: TEXT, permission: TEXT }, listUsers);
    case 'showTables':
      return listing({ table: TEXT }, (context) => listTables(context, statement.database));
    case 'showIndexes':
      return listing({ table: TEXT, index: TEXT, columns: TEXT, unique: BOOLEAN }, (context) =>
        listIndexes(context, statement.table),
      );
    case 'showCreateTable':
      return listing({ statement: TEXT }, (context) => listDefinition(context, statement.table));
    case 'describe':
      return listing({ column: TEXT, type: TEXT, key: INTEGER, nullable: BOOLEAN, default: TEXT }, (context) =>
        describeRelation(context, statement.relation),
      );
    case 'showProcesses':
      return listing(
        {
          id: INTEGER,
          user: TEXT,
          database: TEXT,
          client: TEXT,
          application: TEXT,
          state: TEXT,
          elapsed_ms: BIGINT,
          statement: TEXT,
        },
        listProcesses,
      );
    case 'help':
      return listing({ help: TEXT }, () => helpLines(statement.topic));
    case 'kill':
      return action('KILL', (context) => kill(context, statement.processId, statement.queryOnly));
    case 'backup':
      return action('BACKUP', backUpToClient);
    case 'restore':
      return action('RESTORE', (context) => restoreFromClient(context, statement.replace, demandsOf(statement)));
    case 'check':
      return listing({ object: TEXT, problem: TEXT }, check);
    case 'maintain':
      return action(statement.action.toUpperCase(), (context) => maintain(context, statement.action, statement.tables));
  }
}
