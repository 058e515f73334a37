// A tree of inner joins as a set of inputs and the conditions between them, free to be joined in any order.

import { poll } from '../../../types/interrupts.js';
import { isVolatile } from '../../expressions/analysis.js';
import type { ColumnReference, Expression } from '../../expressions/expression.js';
import type { JoinRelation, JoinStyle, Relation } from '../logical/relation.js';
import { columnsDefined, columnsRead } from '../logical/traverse.js';
import { equatedColumns, factored, isPlain, rejectsNulls, transferred } from './conditions.js';
import { type JoinInput, joinInputOf } from './join-input.js';
import type { Optimizer } from './optimizer.js';
import { prepareConditions } from './prepare.js';
import type { Demand } from './stream.js';

export interface Member {
  readonly input: number;
  readonly column: ColumnReference;
}

/** Columns that must all be equal, at most one from each input. */
export interface EqualColumns {
  readonly members: readonly Member[];
  /** Whether a condition on one of them has been given to all. */
  readonly isNarrowed: boolean;
}

/** Any other condition that cannot be given to a single input. */
export interface Link {
  readonly condition: Expression;
  readonly inputs: readonly number[];
}

export interface JoinGraph {
  readonly inputs: readonly JoinInput[];
  readonly equalColumns: readonly EqualColumns[];
  readonly links: readonly Link[];
  readonly style: JoinStyle | undefined;
}

export interface JoinParts {
  readonly relations: readonly Relation[];
  readonly conditions: readonly Expression[];
  readonly style: JoinStyle | undefined;
}

/** The join with an outer side dropped where the conditions above it would reject the rows that the side adds. */
export function simplifiedJoin(join: JoinRelation, above: readonly Expression[]): JoinRelation {
  if (join.type === 'inner' || above.length === 0) return join;
  const isRequired = (side: Relation): boolean => {
    const columns = columnsDefined(side);
    return above.some((condition) => rejectsNulls(condition, columns));
  };
  const needsLeft = join.type === 'left' || isRequired(join.left);
  if (!isRequired(join.right)) return needsLeft ? { ...join, type: 'left' } : join;
  return needsLeft ? { ...join, type: 'inner' } : { ...join, type: 'left', left: join.right, right: join.left };
}

export function flattenJoins(optimizer: Optimizer, root: Relation, above: readonly Expression[]): JoinParts {
  const style = root.kind === 'join' ? root.style : undefined;
  const relations: Relation[] = [];
  let conditions = above;
  // An inner condition goes first: it may be what makes an outer one safe to evaluate.
  const add = (condition: Expression): void => {
    conditions = [...prepareConditions(optimizer, condition), ...conditions];
  };
  const visit = (written: Relation): void => {
    const relation = written.kind === 'join' ? simplifiedJoin(written, conditions) : written;
    if (relation.kind === 'filter' && !isVolatile(relation.condition)) {
      add(relation.condition);
      visit(relation.input);
    } else if (relation.kind === 'join' && relation.type === 'inner' && !relation.lateral && relation.style === style) {
      add(relation.condition);
      visit(relation.left);
      visit(relation.right);
    } else {
      relations.push(relation);
    }
  };
  visit(root);
  return { relations, conditions, style };
}

/** Gives a function that tells which of the relations an expression reads, by their positions. */
export function inputFinder(relations: readonly Relation[]): (expression: Expression) => number[] {
  const owners = new Map(
    relations.flatMap((each, input) => [...columnsDefined(each)].map((column) => [column, input])),
  );
  return (expression) => [...new Set([...columnsRead([expression])].flatMap((column) => owners.get(column) ?? []))];
}

export function joinGraphOf(optimizer: Optimizer, parts: JoinParts, demand: Demand): JoinGraph {
  const { relations, style } = parts;
  const inputsRead = inputFinder(relations);
  const local: Expression[][] = relations.map(() => []);
  const links: Link[] = [];
  const equalities: [ColumnReference, ColumnReference][] = [];
  for (const condition of parts.conditions.flatMap((each) => (inputsRead(each).length > 1 ? factored(each) : [each]))) {
    const inputs = inputsRead(condition);
    const equated = inputs.length === 2 ? equatedColumns(condition) : undefined;
    if (equated !== undefined) equalities.push(equated);
    else if (inputs.length <= 1 && isPlain(condition)) local[inputs[0] ?? 0].push(condition);
    else links.push({ condition, inputs });
  }

  const equalColumns = connectedSets(equalities).map((columns) => {
    const members = columns.map((column) => ({ column, input: inputsRead(column)[0] ?? 0 }));
    return spreadConditions(optimizer, members, local);
  });
  const wanted = columnsRead(
    [
      ...links.map(({ condition }) => condition),
      ...equalColumns.flatMap(({ members }) => members.map((m) => m.column)),
    ],
    new Set(demand.columns),
  );
  const inputs = relations.map((relation, i) => joinInputOf(optimizer, relation, local[i], wanted, demand.order));
  return { inputs, equalColumns, links, style };
}

function connectedSets(pairs: readonly (readonly [ColumnReference, ColumnReference])[]): ColumnReference[][] {
  const sets = new Map<number, ColumnReference[]>();
  for (const pair of pairs) {
    const [a, b] = pair.map((column) => sets.get(column.index) ?? [column]);
    if (a === b) continue;
    a.push(...b);
    for (const { index } of [pair[0], ...b]) sets.set(index, a);
  }
  return [...new Set(sets.values())];
}

/** Gives every input what is asked of an equal column elsewhere, and leaves one member for each input. */
function spreadConditions(optimizer: Optimizer, all: readonly Member[], local: Expression[][]): EqualColumns {
  const derived = all.flatMap((from) =>
    local[from.input].flatMap((condition) =>
      all.flatMap((to) => {
        poll();
        const restated = to.input === from.input ? undefined : transferred(condition, from.column, to.column);
        return restated === undefined ? [] : [{ input: to.input, restated }];
      }),
    ),
  );
  for (const { input, restated } of derived) local[input].push(restated);
  const members = all.filter((member) => {
    const first = all.find(({ input }) => input === member.input) ?? member;
    if (first !== member) local[member.input].push(optimizer.resolver.compare('=', first.column, member.column));
    return first === member;
  });
  return { members, isNarrowed: derived.length > 0 };
}
