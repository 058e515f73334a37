// The manual's `join`, `starjoin` and `indexjoin`: inner joins in which each table's key columns are
// matched by name with columns of the first table.

import { isSameType } from '../../../types/data-type.js';
import { isDecodable, keyEncodingOf } from '../../../types/key-encoding.js';
import { SqlError, SqlState } from '../../../types/sql-error.js';
import { and, type Expression } from '../../expressions/expression.js';
import { comparableTypes } from '../../expressions/resolve/comparable.js';
import { plainTypeName } from '../../expressions/resolve/errors.js';
import type * as ast from '../../parser/ast.js';
import type { Relation } from '../logical/relation.js';
import { at } from './binder.js';
import { type BoundFrom, combinedSources, type NamedColumn, type Scope, type Source } from './scope.js';
import { bindTable, findIndex, type TableSource, tableSource } from './tables.js';

interface Host {
  readonly relation: Relation;
  readonly sources: readonly Source[];
  /** What `*` shows. */
  readonly shown: readonly NamedColumn[];
  readonly spare: readonly NamedColumn[];
  /** What the other tables may be keyed by, and how an error describes those. */
  readonly matchable: readonly NamedColumn[];
  readonly description: string;
}

export function bindKeyJoin(join: ast.KeyJoin, scope: Scope): BoundFrom {
  const host = join.method === 'indexjoin' ? indexHost(join.host, scope) : tableHost(join, scope);
  const style = join.method === 'starjoin' ? 'star' : 'merge';
  let { relation, sources } = host;
  const owned = host.shown.map((column) => ({ column, owner: sources[0].name }));
  for (const node of join.others) {
    const other = bindTable(node, scope);
    const { condition, columns } = at(node, () => matchKeys(other, host, join.method, scope));
    relation = { kind: 'join', type: 'inner', left: relation, right: other.table, condition, lateral: false, style };
    sources = combinedSources({ sources, columns: [] }, { sources: [{ ...other, columns }], columns: [] }, node);
    const values = columns.filter((_, position) => !other.table.table.key.includes(position));
    owned.push(...values.map((column) => ({ column, owner: other.name })));
  }
  const occurrences = new Map<string, number>();
  for (const { column } of owned) occurrences.set(column.name, (occurrences.get(column.name) ?? 0) + 1);
  const columns = owned.map(({ column, owner }) =>
    occurrences.get(column.name) === 1 ? column : { ...column, label: `${owner}.${column.name}` },
  );
  return { relation, sources, columns, spareColumns: host.spare };
}

function tableHost({ host: node, method }: ast.KeyJoin, scope: Scope): Host {
  const source = bindTable(node, scope);
  const { name, columns, table: relation } = source;
  const isStar = method === 'starjoin';
  return {
    relation,
    sources: [source],
    shown: columns,
    spare: [],
    matchable: isStar ? columns : relation.table.key.map((position) => columns[position]),
    description: isStar ? `a column of the fact table "${name}"` : `a key column of "${name}"`,
  };
}

/** An index holds its columns and then its table's key. The table's other columns can be named too. */
function indexHost(node: ast.TableSource, scope: Scope): Host {
  const { table, index } = findIndex(node.table, scope);
  const source = tableSource(table, node.alias, index, scope);
  const held = new Set([...index.columns.map(({ column }) => column), ...table.key]);
  const shown = [...held].map((position) => source.columns[position]);
  return {
    relation: source.table,
    sources: node.alias !== undefined ? [source] : [source, { name: index.name, columns: shown }],
    shown,
    spare: source.columns.filter((_, position) => !held.has(position)),
    matchable: shown,
    description: `a column of the index "${index.name}"`,
  };
}

/** The join's condition, and the table's columns with the host's in place of keys that must equal them. */
function matchKeys(
  other: TableSource,
  host: Host,
  method: string,
  { binder }: Scope,
): { readonly condition: Expression; readonly columns: readonly NamedColumn[] } {
  const { key } = other.table.table;
  if (key.length === 0) {
    throw new SqlError(SqlState.invalidColumnReference, `table "${other.name}" has no key for ${method} to match`, {
      hint: 'Use JOIN ... ON to join on any columns.',
    });
  }
  const columns = [...other.columns];
  const equalities = key.map((position) => {
    const { name, value } = columns[position];
    const match = host.matchable.find((column) => column.name === name);
    if (match === undefined) {
      const choices = host.matchable.map((column) => column.name).join(', ');
      throw new SqlError(
        SqlState.undefinedColumn,
        `key column "${name}" of "${other.name}" is not ${host.description}`,
        {
          detail: `${method} matches each table's key columns by name with: ${choices || 'none'}.`,
          hint: 'Use JOIN ... ON to join on any columns.',
        },
      );
    }
    const { type } = value;
    if (comparableTypes(match.value.type, type) === undefined) {
      const types = `is ${plainTypeName(type)}, but as ${host.description} it is ${plainTypeName(match.value.type)}`;
      throw new SqlError(SqlState.undefinedFunction, `key column "${name}" of "${other.name}" ${types}`, {
        hint: 'Use JOIN ... ON with a cast to join columns of different types.',
      });
    }
    if (isSameType(type, match.value.type) && isDecodable(keyEncodingOf(type))) columns[position] = match;
    return binder.resolver.compare('=', match.value, value);
  });
  return { condition: and(equalities), columns };
}
