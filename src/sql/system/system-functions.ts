// The functions through which clients ask about the session and the catalog.

import { arrayOf, type DataType, NAME, TEXT } from '../../types/data-type.js';
import { invalidArgument, quoted } from '../../types/input-errors.js';
import { objectReference } from '../../types/object-reference.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import { typeName } from '../../types/type-names.js';
import { typeFromOid, typeOid, withTypeModifier } from '../../types/type-oids.js';
import type { Value } from '../../types/value.js';
import { VERSION } from '../../version.js';
import type { EvaluationContext, SessionInfo } from '../expressions/context.js';
import {
  define,
  defineSet,
  type FunctionDefinition,
  type ParameterKind,
  READS_SESSION,
  type ResultType,
  sessionOf,
} from '../expressions/functions/definition.js';
import { RESERVED_WORDS } from '../parser/keywords.js';
import { indexColumnName, indexDefinition, keyDefinition } from './definitions-text.js';
import { findOid, referenceByName, referenceByOid } from './object-references.js';
import { currentUserOf, type IndexRelation, OWNER, relationByOid, visibleUsersOf } from './relations.js';
import { UTF8_ENCODING } from './server-tables.js';
import { SIZE_FUNCTIONS } from './size-functions.js';

function ofSession(names: string, result: ResultType, read: (session: SessionInfo) => Value): FunctionDefinition {
  return define(names, [], result, (context) => read(sessionOf(context)));
}

/** A function about a kind of object that Jaguar has none of, so that no argument names one. */
function aboutNothing(
  names: string,
  parameters: readonly ParameterKind[],
  result: ResultType = 'text',
): FunctionDefinition {
  return define(names, parameters, result, () => null);
}

function setting(session: SessionInfo, name: string, mayBeMissing: boolean): string | null {
  const found = session.settings().find((candidate) => candidate.name.toLowerCase() === name.toLowerCase());
  if (found !== undefined || mayBeMissing) return found?.value ?? null;
  throw new SqlError(SqlState.undefinedObject, `unrecognized configuration parameter ${quoted(name)}`);
}

function formatType(oid: number | null, modifier: number | null): string | null {
  if (oid === null) return null;
  const type = typeFromOid(oid);
  return oid === 0 ? '-' : type === undefined ? '???' : typeName(withTypeModifier(type, modifier ?? -1));
}

function indexByOid(context: EvaluationContext, oid: number): IndexRelation | undefined {
  const relation = relationByOid(sessionOf(context), oid);
  return relation?.kind === 'index' ? relation : undefined;
}

/** Of the whole index for position 0, and otherwise of one column. */
function describeIndex(oid: number, position: number, isPretty: boolean, context: EvaluationContext): string | null {
  const index = indexByOid(context, oid);
  if (index === undefined) return null;
  if (position === 0) return indexDefinition(index, isPretty);
  return position >= 1 && position <= index.columns.length ? indexColumnName(index, index.columns[position - 1]) : '';
}

function describeKey(oid: number, context: EvaluationContext): string | null {
  const index = indexByOid(context, oid);
  return index?.isPrimary ? keyDefinition(index) : null;
}

function userName(session: SessionInfo, oid: number): string {
  if (oid === OWNER.oid) return OWNER.name;
  return visibleUsersOf(session).find(({ id }) => id === oid)?.name ?? `unknown (OID=${oid})`;
}

const READING_PRIVILEGES = ['select', 'usage', 'connect', 'execute'];
const WRITING_PRIVILEGES = ['insert', 'update', 'delete', 'truncate', 'references', 'trigger', 'create'];

/** Whether the user has any of the privileges. They are the same for every object. */
function hasPrivilege(session: SessionInfo, list: string): boolean {
  const privileges = list.split(',').map((privilege) => privilege.trim().toLowerCase());
  const stray = privileges.find((name) => !READING_PRIVILEGES.includes(name) && !WRITING_PRIVILEGES.includes(name));
  if (stray !== undefined) throw invalidArgument(`unrecognized privilege type: ${quoted(stray)}`);
  return currentUserOf(session)?.permission === 'write' || privileges.some((name) => READING_PRIVILEGES.includes(name));
}

const KEYWORD: DataType = {
  kind: 'record',
  fields: [
    { name: 'word', type: TEXT },
    { name: 'catcode', type: { kind: 'char' } },
    { name: 'catdesc', type: TEXT },
  ],
};

const TIME_ZONE: DataType = { kind: 'record', fields: [{ name: 'name', type: TEXT }] };

const IN_SESSION: readonly FunctionDefinition[] = [
  ofSession('current_user session_user current_role user', 'name', ({ user }) => user),
  ofSession('current_database current_catalog', 'name', ({ database }) => database),
  ofSession('pg_backend_pid', 'integer', ({ processId }) => processId),
  // Drivers parse the start of this to learn which of PostgreSQL's features they may use.
  ofSession('version', 'text', (session) => {
    return `PostgreSQL ${setting(session, 'server_version', false)?.split(' ')[0]} (Jaguar ${VERSION})`;
  }),
  define('current_setting', ['text'], 'text', (name, context) => setting(sessionOf(context), name, false)),
  define('current_setting', ['text', 'boolean'], 'text', (name, mayBeMissing, context) =>
    setting(sessionOf(context), name, mayBeMissing),
  ),
  define(
    'set_config',
    ['text', 'text', 'boolean'],
    'text',
    (name, value, isLocal, context) => sessionOf(context).setSetting(name, value, isLocal),
    { isVolatile: true },
  ),

  define('pg_get_userbyid', ['oid'], 'name', (oid, context) => userName(sessionOf(context), oid)),
  define('pg_table_is_visible', ['oid'], 'boolean', (oid, context) =>
    relationByOid(sessionOf(context), oid) ? true : null,
  ),
  define('pg_relation_is_publishable', ['oid'], 'boolean', (oid, context) =>
    relationByOid(sessionOf(context), oid) ? false : null,
  ),
  define('pg_get_indexdef', ['oid'], 'text', (oid, context) => describeIndex(oid, 0, false, context)),
  define('pg_get_indexdef', ['oid', 'integer', 'boolean'], 'text', describeIndex),
  define('pg_get_constraintdef', ['oid'], 'text', describeKey),
  define('pg_get_constraintdef', ['oid', 'boolean'], 'text', (oid, _, context) => describeKey(oid, context)),
  ...(['regclass', 'regtype', 'regnamespace'] as const).map((kind) =>
    define(`to_${kind}`, ['text'], kind, (name, context) => {
      const oid = findOid(kind, name, sessionOf(context));
      return oid === undefined ? null : referenceByOid(kind, oid, sessionOf(context));
    }),
  ),
  ...Object.entries({ table: 'regclass', schema: 'regnamespace', type: 'regtype' } as const).flatMap(
    ([object, kind]) => [
      define(`has_${object}_privilege`, ['oid', 'text'], 'boolean', (_, list, context) =>
        hasPrivilege(sessionOf(context), list),
      ),
      define(`has_${object}_privilege`, ['text', 'text'], 'boolean', (name, list, context) => {
        referenceByName(kind, name, sessionOf(context));
        return hasPrivilege(sessionOf(context), list);
      }),
    ],
  ),
  ...SIZE_FUNCTIONS,
  define('has_database_privilege', ['text', 'text'], 'boolean', (name, list, context) => {
    const session = sessionOf(context);
    return session.catalog().database(name) === undefined ? null : hasPrivilege(session, list);
  }),
].map((definition) => ({ ...definition, ...READS_SESSION }));

export const SYSTEM_FUNCTIONS: readonly FunctionDefinition[] = [
  ...IN_SESSION,
  define('current_schema', [], 'name', () => 'public'),
  define('current_schemas', ['boolean'], arrayOf(NAME), (withImplicit) =>
    withImplicit ? ['pg_catalog', 'public'] : ['public'],
  ),
  define('pg_client_encoding getdatabaseencoding', [], 'name', () => 'UTF8'),
  define('pg_encoding_to_char', ['integer'], 'name', (encoding) => (encoding === UTF8_ENCODING ? 'UTF8' : '')),
  define('pg_is_in_recovery', [], 'boolean', () => false),
  define('pg_is_other_temp_schema', ['oid'], 'boolean', () => false),
  // PostgreSQL gives no location for its built-in tablespaces either.
  define('pg_tablespace_location', ['oid'], 'text', () => ''),
  define('pg_my_temp_schema', [], 'oid', () => 0),
  define('format_type', ['oid', 'integer'], 'text', formatType, { acceptsNulls: true }),
  define('pg_type_is_visible', ['oid'], 'boolean', (oid) => (typeFromOid(oid) ? true : null)),
  define(
    'pg_typeof',
    ['any'],
    'regtype',
    (_value, _context, { args: [{ type }] }) =>
      objectReference(typeOid(type), formatType(typeOid(type), null) ?? undefined),
    { acceptsNulls: true },
  ),
  // The catalog keeps expressions as their text.
  define('pg_get_expr', ['text', 'oid'], 'text', (text) => text),
  define('pg_get_expr', ['text', 'oid', 'boolean'], 'text', (text) => text),
  defineSet('pg_get_keywords', [], KEYWORD, () => [...RESERVED_WORDS].sort().map((word) => [word, 'R', 'reserved'])),
  defineSet('pg_timezone_names', [], TIME_ZONE, () =>
    [...new Set([...Intl.supportedValuesOf('timeZone'), 'UTC'])].map((name) => [name]),
  ),

  aboutNothing('obj_description', ['oid']),
  aboutNothing('obj_description shobj_description', ['oid', 'name']),
  aboutNothing('col_description', ['oid', 'integer']),
  aboutNothing('pg_get_serial_sequence', ['text', 'text']),
  aboutNothing('pg_get_statisticsobjdef_columns pg_get_partkeydef pg_get_viewdef pg_get_triggerdef', ['oid']),
  aboutNothing('pg_get_function_result pg_get_function_arguments pg_get_function_sqlbody', ['oid']),
  aboutNothing('pg_function_is_visible pg_statistics_obj_is_visible', ['oid'], 'boolean'),
  aboutNothing('has_function_privilege', ['oid', 'text'], 'boolean'),
];
