import type { Table } from '../../../engine/catalog/schema.js';
import { TreeLayout } from '../../../engine/catalog/tree-layout.js';
import { describeExpression } from '../../expressions/describe.js';
import type { Expression } from '../../expressions/expression.js';
import { findSystemTable } from '../../system/system-tables.js';
import { isKeyTest, type KeyCondition } from '../keys/key-condition.js';
import type { AggregatePlan, JoinPlan, LookupPlan, Plan, ScanPlan, SortKey } from '../plan.js';

/** A node in words. */
export interface Description {
  readonly plan: Plan;
  readonly title: string;
  readonly details: readonly string[];
  readonly inputs: readonly Description[];
  /** What the nodes above call its columns. */
  readonly names: readonly string[];
}

type Words = Pick<Description, 'title' | 'names'> & Partial<Pick<Description, 'details' | 'inputs'>>;

/** The name of a computed column holds the names of those it reads, which could double at every level. */
const MAX_NAME_LENGTH = 200;

export function describePlan(plan: Plan): Description {
  if (plan.kind !== 'project') return { plan, details: [], inputs: [], ...wordsFor(plan) };
  // A projection is left out, as in PostgreSQL: its expressions show where their results are used.
  const input = describePlan(plan.input);
  return { ...input, names: plan.expressions.map((expression) => nameOf(expression, input.names)) };
}

function wordsFor(plan: Exclude<Plan, { kind: 'project' }>): Words {
  switch (plan.kind) {
    case 'scan':
      return scanWords(plan);
    case 'lookup':
      return lookupWords(plan);
    case 'values':
      return {
        title: plan.rows.length === 0 ? 'No Rows' : 'Values',
        names: plan.types.map((_, i) => `column${i + 1}`),
      };
    case 'system scan': {
      const columns = findSystemTable(plan.schema, plan.name)?.columns ?? [];
      const names = plan.columns.map((position) => `${plan.alias}.${columns[position].name}`);
      return { title: `System Scan on ${aliased(plan.name, plan.alias)}`, names };
    }
    case 'function scan': {
      const calls = plan.calls.map((call) => text(call, []));
      return { title: `Function Scan on ${calls.join(', ')}`, names: [...calls, 'ordinality'] };
    }
    case 'merge join':
    case 'lookup join':
    case 'hash join':
      return joinWords(plan);
    case 'append': {
      const inputs = plan.inputs.map(describePlan);
      return { title: 'Append', inputs, names: inputs[0].names };
    }
    default: {
      const input = describePlan(plan.input);
      return { inputs: [input], names: input.names, ...wordsOver(plan, input) };
    }
  }
}

function wordsOver(
  plan: Exclude<Extract<Plan, { input: Plan }>, { kind: 'project' }>,
  input: Description,
): Pick<Words, 'title'> & Partial<Words> {
  const { names } = input;
  switch (plan.kind) {
    case 'fetch': {
      const fetched = plan.columns.map((position) => columnName(plan, position));
      return { title: `Fetch Rows from ${aliased(plan.table.name, plan.alias)}`, names: [...names, ...fetched] };
    }
    case 'filter':
      return { title: 'Filter', details: detail('Condition', plan.condition, names) };
    case 'aggregate':
      return aggregateWords(plan, names);
    case 'sort':
      return {
        title: plan.top ? 'Top-N Sort' : 'Sort',
        details: listed(
          'Sort Key',
          plan.keys.map((key) => sortText(key, names)),
        ),
      };
    case 'rank':
      return { title: `Number Rows by ${plan.function}`, names: [...names, `${plan.function}()`] };
    case 'limit':
      return { title: 'Limit' };
    case 'let':
      return { title: `Subquery Once for $${plan.parameter + 1}`, inputs: [describePlan(plan.subplan), input] };
    case 'apply': {
      const subplan = describePlan(plan.subplan);
      const details = listed(
        'Parameters',
        plan.bindings.map((each) => `$${each.parameter + 1} = ${names[each.column]}`),
      );
      const added = plan.type === 'scalar' ? ['(subquery)'] : subplan.names;
      return { title: 'Subquery for Each Row', details, inputs: [input, subplan], names: [...names, ...added] };
    }
  }
}

function scanWords(plan: ScanPlan): Words {
  const { table, index, alias, keys, backward } = plan;
  const names = plan.columns.map((position) => columnName(plan, position));
  const method = index !== undefined ? 'Index Scan' : keys !== null ? 'Key Range Scan' : 'Table Scan';
  const title = `${method}${backward ? ' Backward' : ''}${index ? ` using ${index.name}` : ''} on ${aliased(table.name, alias)}`;
  const range = listed('Key Range', keys === null ? [] : [keyText(keys, table)]);
  return { title, details: [...range, ...detail('Filter', plan.filter, names)], names };
}

function lookupWords(plan: LookupPlan): Words {
  const { table, alias } = plan;
  const read = plan.columns.map((position) => columnName(plan, position));
  const key = plan.key.map((value, i) => `${table.columns[table.key[i]].name} = ${text(value, [])}`);
  return {
    title: `Key Lookup on ${aliased(table.name, alias)}`,
    details: [...listed('Key', key), ...detail('Filter', plan.filter, read)],
    names: plan.outputs.map((output) => nameOf(output, read)),
  };
}

const JOIN_METHODS = { 'merge join': 'Merge', 'lookup join': 'Lookup', 'hash join': 'Hash' } as const;
const JOIN_TYPES = {
  inner: '',
  left: ' Left',
  right: ' Right',
  full: ' Full',
  semi: ' Semi',
  anti: ' Anti',
  exists: ' Exists',
  in: ' In',
} as const;

function joinWords(plan: JoinPlan): Words {
  const left = describePlan(plan.left);
  let right = describePlan(plan.right);
  let rightKeys: string[];
  if (plan.kind === 'lookup join') {
    const { table, index } = plan.right;
    rightKeys = TreeLayout.of(table, index).keyColumns.map((position) => columnName(plan.right, position));
    right = { ...right, title: right.title.replace(/^(Table|Index) Scan/, index ? 'Index Lookup' : 'Key Lookup') };
  } else {
    rightKeys = plan.rightKeys.map((position) => right.names[position]);
  }
  const keys = plan.leftKeys.map((position, i) => `${left.names[position]} = ${rightKeys[i]}`);
  const both = [...left.names, ...right.names];
  const offered = plan.type === 'exists' || plan.type === 'in' ? [...left.names, '(subquery)'] : both;
  return {
    title: `${plan.kind === 'hash join' && plan.expectsPartitions ? 'Partitioned ' : ''}${keys.length === 0 ? 'Nested Loop' : JOIN_METHODS[plan.kind]}${JOIN_TYPES[plan.type]} Join`,
    details: [...listed('Join Key', keys), ...detail('Join Filter', plan.condition, both)],
    inputs: [left, right],
    names: plan.output.map((position) => offered[position]),
  };
}

function aggregateWords(plan: AggregatePlan, inputs: readonly string[]): Words {
  const groups = plan.groups.map((position) => inputs[position]);
  const results = plan.aggregates.map(({ call, distinct }) => {
    const args = call.args.map((arg) => nameOf(arg, inputs)).join(', ') || '*';
    return `${call.name}(${distinct ? 'DISTINCT ' : ''}${args})`;
  });
  const method = groups.length === 0 ? '' : plan.inputIsGrouped ? 'Streaming ' : 'Hash ';
  return { title: `${method}Aggregate`, details: listed('Group Key', groups), names: [...groups, ...results] };
}

const KEY_TESTS = { null: 'IS NULL', 'not null': 'IS NOT NULL', like: 'LIKE', any: '= ANY' } as const;

function keyText(condition: KeyCondition, table: Table): string {
  if (!isKeyTest(condition)) {
    const parts = condition.conditions.map((part) =>
      isKeyTest(part) ? keyText(part, table) : `(${keyText(part, table)})`,
    );
    return parts.join(` ${condition.kind.toUpperCase()} `);
  }
  const { name } = table.columns[condition.column];
  if (condition.kind === 'in') return `${name} IN (${condition.values.map((value) => text(value, [])).join(', ')})`;
  const test = condition.kind === 'compare' ? condition.comparison : KEY_TESTS[condition.kind];
  return 'value' in condition ? `${name} ${test} ${text(condition.value, [])}` : `${name} ${test}`;
}

function sortText({ column, descending, nullsFirst }: SortKey, names: readonly string[]): string {
  const nulls = nullsFirst === descending ? '' : ` NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`;
  return `${names[column]}${descending ? ' DESC' : ''}${nulls}`;
}

function columnName({ table, alias }: Pick<ScanPlan, 'table' | 'alias'>, position: number): string {
  return `${alias}.${position < 0 ? '(key)' : table.columns[position].name}`;
}

function aliased(name: string, alias: string): string {
  return alias === name ? name : `${name} ${alias}`;
}

function text(expression: Expression, names: readonly string[]): string {
  return describeExpression(expression, (position) => names[position]);
}

function nameOf(expression: Expression, names: readonly string[]): string {
  const name = text(expression, names);
  return name.length > MAX_NAME_LENGTH ? `${name.slice(0, MAX_NAME_LENGTH)}...` : name;
}

function detail(label: string, expression: Expression | null, names: readonly string[]): string[] {
  return listed(label, expression === null ? [] : [text(expression, names)]);
}

function listed(label: string, items: readonly string[]): string[] {
  return items.length === 0 ? [] : [`${label}: ${items.join(', ')}`];
}
