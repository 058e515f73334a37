// What names mean at one place in a statement.

import { notSupported, SqlError, SqlState } from '../../../types/sql-error.js';
import type { ColumnReference } from '../../expressions/expression.js';
import type * as ast from '../../parser/ast.js';
import type { Relation, TableRelation } from '../logical/relation.js';
import type { PlanningContext } from '../planned-statement.js';
import type { Binder } from './binder.js';
import type { CollectedCalls } from './calls.js';
import { nearMisses, suggestion } from './near-misses.js';

export interface NamedColumn {
  readonly name: string;
  readonly value: ColumnReference;
  /** What `*` calls it, if not by its name. */
  readonly label?: string;
}

/** Something that can qualify a column. */
export interface Source {
  /** A derived table need not have one. */
  readonly name: string | undefined;
  readonly columns: readonly NamedColumn[];
  readonly table?: TableRelation;
}

/** The names that a FROM clause, or a part of one, provides. */
export interface Namespace {
  readonly sources: readonly Source[];
  /** Those that need no qualifier, in the order of `*`. */
  readonly columns: readonly NamedColumn[];
  /** Columns that `*` leaves out, and that a bare name means only if it is none of the others. */
  readonly spareColumns?: readonly NamedColumn[];
}

export interface BoundFrom extends Namespace {
  readonly relation: Relation;
}

export const NO_NAMES: Namespace = { sources: [], columns: [] };

export interface CommonTable {
  readonly definition: ast.CommonTable;
  /** Where it was defined. Its `commonTable` is the one before. */
  readonly scope: Scope;
  readonly users: Set<ast.TableSource>;
}

export interface Scope {
  readonly binder: Binder;
  /** Absent where there can be no subquery, and so no table: in a default. */
  readonly database: Pick<PlanningContext, 'catalog' | 'databaseId'> | undefined;
  readonly names: Namespace;
  /** That of the enclosing query. */
  readonly parent: Scope | undefined;
  /** The latest that is in sight. */
  readonly commonTable: CommonTable | undefined;
  /** For errors: `WHERE`, `JOIN conditions`. */
  readonly clause: string;
  /** Present in the clauses that may hold aggregates. */
  readonly calls: CollectedCalls | undefined;
}

export function rootScope(binder: Binder, database: Scope['database'], clause: string): Scope {
  return { binder, database, names: NO_NAMES, parent: undefined, commonTable: undefined, clause, calls: undefined };
}

/** The scope of another clause of the same query. */
export function inClause(scope: Scope, clause: string, names = scope.names, calls?: CollectedCalls): Scope {
  const { binder, database, parent, commonTable } = scope;
  return { binder, database, names, parent, commonTable, clause, calls };
}

/** The scope in which a query nested in this one begins. */
export function nestedScope(parent: Scope): Scope {
  const { binder, database, commonTable, clause } = parent;
  return { binder, database, names: NO_NAMES, parent, commonTable, clause, calls: undefined };
}

export function singleSource(relation: Relation, source: Source): BoundFrom {
  return { relation, sources: [source], columns: source.columns };
}

/** The sources of both, which must differ in name. */
export function combinedSources(left: Namespace, right: Namespace, { position }: ast.Positioned): Source[] {
  for (const { name } of right.sources) {
    if (name !== undefined && left.sources.some((source) => source.name === name)) {
      throw new SqlError(SqlState.duplicateAlias, `table name "${name}" specified more than once`, { position });
    }
  }
  return [...left.sources, ...right.sources];
}

/** Whether the column comes from this FROM clause. */
export function provides({ sources, columns }: Namespace, index: number): boolean {
  const isIt = ({ value }: NamedColumn): boolean => value.index === index;
  return columns.some(isIt) || sources.some((source) => source.columns.some(isIt));
}

/** The column of this FROM clause that a bare name means, if any. */
export function findBareColumn(names: Namespace, reference: ast.Name): NamedColumn | undefined {
  return onlyMatch(names.columns, reference) ?? onlyMatch(names.spareColumns ?? [], reference);
}

function onlyMatch(columns: readonly NamedColumn[], { name, position }: ast.Name): NamedColumn | undefined {
  let found: NamedColumn | undefined;
  for (const column of columns) {
    if (column.name !== name) continue;
    if (found !== undefined) {
      throw new SqlError(SqlState.ambiguousColumn, `column reference "${name}" is ambiguous`, {
        position,
        hint: 'Put the name of its table before it.',
      });
    }
    found = column;
  }
  return found;
}

function sourcesInSight(scope: Scope | undefined): Source[] {
  return scope === undefined ? [] : [...scope.names.sources, ...sourcesInSight(scope.parent)];
}

export function findSource(scope: Scope, name: string, position: number): Source {
  const sources = sourcesInSight(scope);
  const found = sources.find((source) => source.name === name);
  if (found !== undefined) return found;
  const renamed = sources.find((source) => source.table?.table.name === name);
  if (renamed !== undefined) {
    throw new SqlError(SqlState.undefinedTable, `invalid reference to FROM-clause entry for table "${name}"`, {
      position,
      hint: `Perhaps you meant to reference the table alias "${renamed.name}".`,
    });
  }
  throw new SqlError(SqlState.undefinedTable, `missing FROM-clause entry for table "${name}"`, { position });
}

export function findColumn(scope: Scope, reference: ast.ColumnReference): NamedColumn {
  const { name, qualifier, position } = reference;
  if (qualifier !== undefined) {
    const source = findSource(scope, qualifier, position);
    const found = onlyMatch(source.columns, reference);
    if (found !== undefined) return found;
    const hint = hintFor(name, [source]) ?? hintFor(name, sourcesInSight(scope));
    throw new SqlError(SqlState.undefinedColumn, `column ${qualifier}.${name} does not exist`, { position, hint });
  }
  for (let level: Scope | undefined = scope; level !== undefined; level = level.parent) {
    const found = findBareColumn(level.names, reference);
    if (found !== undefined) return found;
  }
  const sources = sourcesInSight(scope);
  if (sources.some((source) => source.name === name)) {
    throw notSupported('a whole row as a value', { position, hint: `Write ${name}.* for its columns.` });
  }
  throw new SqlError(SqlState.undefinedColumn, `column "${name}" does not exist`, {
    position,
    hint: hintFor(name, sources),
  });
}

function hintFor(name: string, sources: readonly Source[]): string | undefined {
  const candidates = sources.flatMap((source) => source.columns.map((column) => ({ name: column.name, source })));
  const names = nearMisses(name, candidates).map((miss) => qualifiedName(miss.source, miss.name));
  return suggestion('column', names);
}

export function qualifiedName(source: Source | undefined, column: string): string {
  return source?.name === undefined ? column : `${source.name}.${column}`;
}
