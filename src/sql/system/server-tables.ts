// The tables of pg_catalog that describe databases, users, settings and sessions.

import type { Database, User } from '../../engine/catalog/schema.js';
import { arrayOf, BOOLEAN, CHAR, INTEGER, NAME, OID, TEXT, TIMESTAMPTZ } from '../../types/data-type.js';
import { timestampFromUnixMs } from '../../types/datetime/calendar.js';
import type { SessionInfo, SettingInfo } from '../expressions/context.js';
import { OWNER, visibleUsersOf } from './relations.js';
import { type ColumnSpecs, defineTable, type SystemTable, sameFor } from './system-table.js';

export const UTF8_ENCODING = 6;
export const DEFAULT_TABLESPACE_OID = 1663;
/** PostgreSQL shows this for every password, set or not. */
const HIDDEN_PASSWORD = '********';

/** Only an admin sees other databases. */
export function visibleDatabasesOf(session: SessionInfo): readonly Database[] {
  return session.catalog().data.databases.filter(({ name }) => session.isAdmin || name === session.database);
}

function trueForAdmins(names: string): ColumnSpecs<User> {
  return Object.fromEntries(names.split(' ').map((name) => [name, [BOOLEAN, ({ role }: User) => role === 'admin']]));
}

function sourceOf({ context, value, initial }: SettingInfo): string {
  if (context === 'sighup') return 'configuration file';
  return value === initial ? 'default' : 'session';
}

export const SERVER_TABLES: readonly SystemTable[] = [
  defineTable('pg_catalog.pg_database', visibleDatabasesOf, {
    oid: [OID, ({ id }) => id],
    datname: [NAME, ({ name }) => name],
    datdba: [OID, OWNER.oid],
    encoding: [INTEGER, UTF8_ENCODING],
    datlocprovider: [CHAR, 'c'],
    datistemplate: [BOOLEAN, false],
    datallowconn: [BOOLEAN, true],
    datconnlimit: [INTEGER, -1],
    dattablespace: [OID, DEFAULT_TABLESPACE_OID],
    ...sameFor('datcollate datctype', TEXT, 'C'),
    ...sameFor('daticulocale daticurules datlocale datcollversion', TEXT),
    datacl: [arrayOf(TEXT)],
  }),

  defineTable('pg_catalog.pg_tablespace', () => ['pg_default'], {
    oid: [OID, DEFAULT_TABLESPACE_OID],
    spcname: [NAME, (name) => name],
    spcowner: [OID, OWNER.oid],
    ...sameFor('spcacl spcoptions', arrayOf(TEXT)),
  }),

  defineTable('pg_catalog.pg_roles', visibleUsersOf, {
    oid: [OID, ({ id }) => id],
    rolname: [NAME, ({ name }) => name],
    ...trueForAdmins('rolsuper rolcreaterole rolcreatedb'),
    ...sameFor('rolinherit rolcanlogin', BOOLEAN, true),
    ...sameFor('rolreplication rolbypassrls', BOOLEAN, false),
    rolconnlimit: [INTEGER, -1],
    rolpassword: [TEXT, HIDDEN_PASSWORD],
    rolvaliduntil: [TIMESTAMPTZ],
    rolconfig: [arrayOf(TEXT)],
  }),

  defineTable('pg_catalog.pg_user', visibleUsersOf, {
    usename: [NAME, ({ name }) => name],
    usesysid: [OID, ({ id }) => id],
    ...trueForAdmins('usecreatedb usesuper'),
    ...sameFor('userepl usebypassrls', BOOLEAN, false),
    passwd: [TEXT, HIDDEN_PASSWORD],
    valuntil: [TIMESTAMPTZ],
    useconfig: [arrayOf(TEXT)],
  }),

  defineTable('pg_catalog.pg_settings', (session) => session.settings(), {
    name: [TEXT, ({ name }) => name],
    setting: [TEXT, ({ value }) => value],
    unit: [TEXT],
    short_desc: [TEXT, ({ description }) => description],
    context: [TEXT, ({ context }) => context],
    vartype: [TEXT, ({ initial }) => (initial === 'on' || initial === 'off' ? 'bool' : 'string')],
    source: [TEXT, sourceOf],
    enumvals: [arrayOf(TEXT)],
    boot_val: [TEXT, ({ initial }) => initial],
  }),

  defineTable('pg_catalog.pg_stat_activity', (session) => session.activity(), {
    datname: [NAME, ({ database }) => database],
    pid: [INTEGER, ({ processId }) => processId],
    usename: [NAME, ({ user }) => user],
    application_name: [TEXT, ({ applicationName }) => applicationName],
    client_addr: [TEXT, ({ clientAddress }) => clientAddress],
    query_start: [
      TIMESTAMPTZ,
      ({ queryStartMs }) => (queryStartMs === null ? null : timestampFromUnixMs(queryStartMs)),
    ],
    state: [TEXT, ({ state }) => state],
    query: [TEXT, ({ query }) => query],
    backend_type: [TEXT, 'client backend'],
  }),
];
