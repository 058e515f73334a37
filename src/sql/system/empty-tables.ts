// Catalog tables for kinds of object that Jaguar has none of. Clients ask about them all the same.

import { arrayOf, BOOLEAN, CHAR, INTEGER, NAME, OID, REAL, SMALLINT, TEXT } from '../../types/data-type.js';
import { INT2VECTOR, OIDVECTOR } from '../../types/type-oids.js';
import { defineTable, type SystemTable, sameFor } from './system-table.js';

const TYPES = {
  oid: OID,
  name: NAME,
  text: TEXT,
  char: CHAR,
  boolean: BOOLEAN,
  smallint: SMALLINT,
  integer: INTEGER,
  real: REAL,
  oids: arrayOf(OID),
  chars: arrayOf(CHAR),
  texts: arrayOf(TEXT),
  int2vector: INT2VECTOR,
  oidvector: OIDVECTOR,
};

/** The columns are given by type, with spaces between their names. */
function empty(name: string, columns: Partial<Record<keyof typeof TYPES, string>>): SystemTable {
  const groups = Object.entries(columns).map(([type, names]) => sameFor(names, TYPES[type as keyof typeof TYPES]));
  return defineTable(name, () => [], Object.assign({}, ...groups));
}

export const EMPTY_TABLES: readonly SystemTable[] = [
  empty('pg_catalog.pg_description', { oid: 'objoid classoid', integer: 'objsubid', text: 'description' }),
  empty('pg_catalog.pg_shdescription', { oid: 'objoid classoid', text: 'description' }),
  empty('pg_catalog.pg_depend', {
    oid: 'classid objid refclassid refobjid',
    integer: 'objsubid refobjsubid',
    char: 'deptype',
  }),
  empty('pg_catalog.pg_inherits', { oid: 'inhrelid inhparent', integer: 'inhseqno', boolean: 'inhdetachpending' }),
  empty('pg_catalog.pg_auth_members', { oid: 'roleid member grantor', boolean: 'admin_option' }),
  empty('pg_catalog.pg_enum', { oid: 'oid enumtypid', real: 'enumsortorder', name: 'enumlabel' }),
  empty('pg_catalog.pg_range', { oid: 'rngtypid rngsubtype rngmultitypid' }),
  empty('pg_catalog.pg_extension', { oid: 'oid extowner extnamespace', name: 'extname', text: 'extversion' }),
  empty('pg_catalog.pg_partitioned_table', { oid: 'partrelid', char: 'partstrat' }),
  empty('pg_catalog.pg_trigger', {
    oid: 'oid tgrelid tgfoid',
    name: 'tgname',
    char: 'tgenabled',
    boolean: 'tgisinternal',
  }),
  empty('pg_catalog.pg_views', { name: 'schemaname viewname viewowner', text: 'definition' }),
  empty('pg_catalog.pg_matviews', { name: 'schemaname matviewname matviewowner', text: 'definition' }),
  empty('pg_catalog.pg_proc', {
    oid: 'oid pronamespace proowner prolang prorettype',
    name: 'proname',
    char: 'prokind provolatile proparallel',
    boolean: 'proretset prosecdef',
    text: 'prosrc',
    smallint: 'pronargs',
    oidvector: 'proargtypes',
    oids: 'proallargtypes',
    chars: 'proargmodes',
    texts: 'proargnames proacl',
  }),
  empty('pg_catalog.pg_language', { oid: 'oid lanowner', name: 'lanname', boolean: 'lanpltrusted' }),
  empty('pg_catalog.pg_available_extensions', { name: 'name', text: 'default_version installed_version comment' }),
  empty('pg_catalog.pg_default_acl', {
    oid: 'oid defaclrole defaclnamespace',
    char: 'defaclobjtype',
    texts: 'defaclacl',
  }),
  empty('pg_catalog.pg_parameter_acl', { oid: 'oid', text: 'parname', texts: 'paracl' }),
  empty('pg_catalog.pg_db_role_setting', { oid: 'setdatabase setrole', texts: 'setconfig' }),
  empty('pg_catalog.pg_event_trigger', {
    oid: 'oid evtowner evtfoid',
    name: 'evtname evtevent',
    char: 'evtenabled',
    texts: 'evttags',
  }),
  empty('pg_catalog.pg_foreign_data_wrapper', { oid: 'oid fdwowner', name: 'fdwname' }),
  empty('pg_catalog.pg_foreign_server', { oid: 'oid srvowner srvfdw', name: 'srvname' }),
  empty('pg_catalog.pg_foreign_table', { oid: 'ftrelid ftserver' }),
  empty('pg_catalog.pg_subscription', {
    oid: 'oid subdbid subowner',
    name: 'subname',
    boolean: 'subenabled',
    texts: 'subpublications',
  }),
  empty('pg_catalog.pg_policy', {
    oid: 'oid polrelid',
    name: 'polname',
    char: 'polcmd',
    boolean: 'polpermissive',
    oids: 'polroles',
    text: 'polqual polwithcheck',
  }),
  empty('pg_catalog.pg_statistic_ext', {
    oid: 'oid stxrelid stxnamespace',
    name: 'stxname',
    integer: 'stxstattarget',
    int2vector: 'stxkeys',
    chars: 'stxkind',
  }),
  empty('pg_catalog.pg_publication', {
    oid: 'oid pubowner',
    name: 'pubname',
    boolean: 'puballtables pubinsert pubupdate pubdelete pubtruncate pubviaroot',
  }),
  empty('pg_catalog.pg_publication_namespace', { oid: 'oid pnpubid pnnspid' }),
  empty('pg_catalog.pg_publication_rel', { oid: 'oid prpubid prrelid', text: 'prqual', int2vector: 'prattrs' }),

  empty('information_schema.views', { name: 'table_catalog table_schema table_name', text: 'view_definition' }),
  empty('information_schema.sequences', { name: 'sequence_catalog sequence_schema sequence_name', text: 'data_type' }),
  empty('information_schema.routines', {
    name: 'routine_catalog routine_schema routine_name specific_name',
    text: 'routine_type',
  }),
  empty('information_schema.triggers', { name: 'trigger_catalog trigger_schema trigger_name event_object_table' }),
  empty('information_schema.check_constraints', {
    name: 'constraint_catalog constraint_schema constraint_name',
    text: 'check_clause',
  }),
  empty('information_schema.referential_constraints', {
    name: 'constraint_catalog constraint_schema constraint_name unique_constraint_schema unique_constraint_name',
    text: 'match_option update_rule delete_rule',
  }),
];
