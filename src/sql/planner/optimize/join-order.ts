// Orders inner joins greedily: from each of a few first inputs, always join the input that adds the least.

import { poll } from '../../../types/interrupts.js';
import type { Expression } from '../../expressions/expression.js';
import type { SortKey } from '../plan.js';
import type { AccessPath } from './access-paths.js';
import { isPlain } from './conditions.js';
import { COST, sortCost } from './costs.js';
import type { EqualColumns, JoinGraph, Link, Member } from './join-graph.js';
import { distinctValuesOf, isKeyOf } from './join-input.js';
import { columnPairsOf, type JoinConditions, type KeyPair, splitJoinConditions } from './join-keys.js';
import { chooseJoinMethod, type JoinMethod, type JoinRequest } from './join-methods.js';
import type { Optimizer } from './optimizer.js';
import { type Ordering, satisfies } from './ordering.js';
import { selectivityOfAll } from './selectivity.js';

export interface JoinStep extends JoinConditions {
  readonly input: number;
  readonly request: JoinRequest;
  readonly method: JoinMethod;
  readonly rows: number;
  /** Conditions that the join cannot evaluate itself, to be applied to its output. */
  readonly afterwards: readonly Expression[];
}

interface JoinOrder {
  readonly first: Start;
  readonly steps: readonly JoinStep[];
  readonly rows: number;
  readonly ordering: Ordering;
  readonly cost: number;
}

interface Start {
  readonly input: number;
  /** For a table. */
  readonly path: AccessPath | undefined;
}

/** With more inputs than this, only this many are tried as the first: the largest and the smallest ones. */
const MAX_STARTS = 6;

export function chooseJoinOrder(
  optimizer: Optimizer,
  graph: JoinGraph,
  order: readonly SortKey[],
  rowGoal: number,
): JoinOrder {
  const search = new GreedySearch(optimizer, graph);
  const candidates = startsOf(graph, order).flatMap((start) => {
    const whole = search.from(start, 1, false);
    const share = Math.min(1, rowGoal / whole.rows);
    // A reader that stops early, or wants an order, may be better served by other methods.
    return share < 1 || order.length > 0 ? [whole, search.from(start, share, order.length > 0)] : [whole];
  });
  const totalCost = (candidate: JoinOrder, isPartial: boolean): number => {
    if (satisfies(candidate.ordering, order)) return candidate.cost;
    return isPartial ? Number.POSITIVE_INFINITY : candidate.cost + sortCost(candidate.rows, rowGoal);
  };
  const costs = candidates.map((candidate) => totalCost(candidate, candidate.share < 1));
  return candidates[costs.reduce((best, cost, i) => (cost < costs[best] ? i : best), 0)];
}

function startsOf({ inputs, style }: JoinGraph, order: readonly SortKey[]): Start[] {
  const bySize = [...inputs.keys()].sort((a, b) => inputs[a].rows - inputs[b].rows);
  const few =
    inputs.length <= MAX_STARTS ? [...inputs.keys()] : [...bySize.slice(0, MAX_STARTS - 1), ...bySize.slice(-1)];
  return (style === undefined ? few : [0]).flatMap((input): Start[] => {
    const paths = inputs[input].table?.pathsFor(order) ?? [undefined];
    return paths.map((path) => ({ input, path }));
  });
}

/** The inputs joined so far. */
interface Prefix {
  readonly isJoined: boolean[];
  /** For each set of equal columns, the first of them that was joined. */
  readonly representatives: Map<EqualColumns, Member>;
  rows: number;
  ordering: Ordering;
}

class GreedySearch {
  private readonly memberships: { readonly set: EqualColumns; readonly member: Member }[][];
  private readonly links: Link[][];

  constructor(
    private readonly optimizer: Optimizer,
    private readonly graph: JoinGraph,
  ) {
    this.memberships = graph.inputs.map(() => []);
    this.links = graph.inputs.map(() => []);
    for (const set of graph.equalColumns) {
      for (const member of set.members) this.memberships[member.input].push({ set, member });
    }
    for (const link of graph.links) {
      if (link.inputs.length > 1) for (const input of link.inputs) this.links[input].push(link);
    }
  }

  /** Costs only the first `share` of the first input's rows. The rows that it reports are for all of them. */
  from(first: Start, share: number, keepsOrder: boolean): JoinOrder & { readonly share: number } {
    const { inputs } = this.graph;
    const { path, input } = first;
    const ordering = path?.ordering ?? inputs[input].stream().ordering;
    const prefix: Prefix = {
      isJoined: inputs.map(() => false),
      representatives: new Map(),
      rows: inputs[input].rows,
      ordering,
    };
    let cost = path === undefined ? inputs[input].cost * share : path.startCost + path.runCost * share;
    let isStreaming = true;
    this.admit(prefix, input);
    const steps: JoinStep[] = [];
    while (steps.length < inputs.length - 1) {
      const step = this.bestStep(prefix, share, keepsOrder);
      steps.push(step);
      this.admit(prefix, step.input);
      cost += step.method.cost + step.rows * share * COST.outputRow;
      prefix.rows = step.rows;
      prefix.ordering = step.method.ordering;
      if (step.method.kind === 'hash' && step.method.swapped) isStreaming = false;
    }
    // Building a hash table of the rows so far reads them all, whatever the reader wants.
    if (share < 1 && !isStreaming) cost = Number.POSITIVE_INFINITY;
    return { first, steps, rows: prefix.rows, ordering: prefix.ordering, cost, share };
  }

  private admit({ isJoined, representatives }: Prefix, input: number): void {
    isJoined[input] = true;
    for (const { set, member } of this.memberships[input]) {
      if (!representatives.has(set)) representatives.set(set, member);
    }
  }

  private bestStep(prefix: Prefix, share: number, keepsOrder: boolean): JoinStep {
    const waiting = [...this.graph.inputs.keys()].filter((input) => !prefix.isJoined[input]);
    const connected = waiting.filter(
      (input) =>
        this.memberships[input].some(({ set }) => prefix.representatives.has(set)) ||
        this.linksCompletedBy(input, prefix).length > 0,
    );
    const steps = (connected.length > 0 ? connected : waiting).map((input) =>
      this.step(prefix, input, share, keepsOrder),
    );
    // A merge adds no rows, and is possible only until a hash join has lost the order.
    const merges = steps.filter(({ method }) => method.kind === 'merge');
    const burden = ({ method, rows }: JoinStep): number =>
      method.cost + rows * share * (COST.outputRow + COST.hashProbeRow);
    return (merges.length > 0 ? merges : steps).reduce((a, b) => (burden(b) < burden(a) ? b : a));
  }

  private linksCompletedBy(input: number, { isJoined }: Prefix): Expression[] {
    const complete = this.links[input].filter((link) =>
      link.inputs.every((other) => other === input || isJoined[other]),
    );
    return complete.map(({ condition }) => condition);
  }

  private step(prefix: Prefix, input: number, share: number, keepsOrder: boolean): JoinStep {
    const { inputs, style } = this.graph;
    poll();
    const right = inputs[input];
    const linked = this.linksCompletedBy(input, prefix);
    const afterwards = linked.filter((condition) => !isPlain(condition));
    const { pairs: computed, others } = splitJoinConditions(this.optimizer, linked.filter(isPlain), right.columns);
    const pairs: KeyPair[] = [];
    let leftValues = 1;
    let isLeftCounted = false;
    let isNarrowed = false;
    for (const { set, member } of this.memberships[input]) {
      const left = prefix.representatives.get(set);
      if (left === undefined) continue;
      pairs.push({ left: left.column, right: member.column });
      const values = distinctValuesOf(inputs[left.input], [left.column]);
      leftValues = Math.max(leftValues, set.isNarrowed ? Math.min(values, inputs[left.input].rows) : values);
      isNarrowed ||= set.isNarrowed;
      isLeftCounted ||= isKeyOf(inputs[left.input], [left.column.index]);
    }
    pairs.push(...computed);
    const allValues = distinctValuesOf(
      right,
      pairs.map((pair) => pair.right),
    );
    const rightValues = isNarrowed ? Math.min(allValues, right.rows) : allValues;
    // A column that is matched with a key is taken to hold only values of that key.
    if (
      !isLeftCounted &&
      isKeyOf(
        right,
        columnPairsOf(pairs).map(([, column]) => column),
      )
    )
      leftValues = 1;
    const matches = (right.rows / Math.max(leftValues, rightValues)) * selectivityOfAll([...others, ...afterwards]);
    const leftRows = Math.max(1, prefix.rows * share);
    const request = {
      type: 'inner',
      leftRows,
      leftOrdering: prefix.ordering,
      right,
      pairs,
      others,
      style,
      keepsOrder,
    } as const;
    const method = chooseJoinMethod(this.optimizer, request);
    return { input, pairs, others, afterwards, request, method, rows: Math.max(1, prefix.rows * matches) };
  }
}
