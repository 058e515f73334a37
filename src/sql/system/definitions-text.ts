// Indexes and keys as the SQL that would make them.

import type { IndexColumn } from '../../engine/catalog/schema.js';
import { quoteIdentifier } from '../parser/quote.js';
import type { IndexRelation } from './relations.js';

export function indexColumnName({ table }: IndexRelation, { column }: IndexColumn): string {
  return quoteIdentifier(table.columns[column].name);
}

function orderOf({ descending, nullsFirst }: IndexColumn): string {
  const nulls = nullsFirst === descending ? '' : nullsFirst ? ' NULLS FIRST' : ' NULLS LAST';
  return (descending ? ' DESC' : '') + nulls;
}

function columnList(index: IndexRelation): string {
  return index.columns.map((column) => indexColumnName(index, column) + orderOf(column)).join(', ');
}

/** Clients take `btree` to mean an ordered index. A `pretty` definition leaves the schema out. */
export function indexDefinition(index: IndexRelation, isPretty: boolean): string {
  const table = `${isPretty ? '' : 'public.'}${quoteIdentifier(index.table.name)}`;
  const head = `CREATE ${index.isUnique ? 'UNIQUE ' : ''}INDEX ${quoteIdentifier(index.name)}`;
  return `${head} ON ${table} USING btree (${columnList(index)})`;
}

export function keyDefinition(key: IndexRelation): string {
  return `PRIMARY KEY (${columnList(key)})`;
}
