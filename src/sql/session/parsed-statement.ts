import type { Catalog } from '../../engine/catalog/catalog.js';
import type { DataType } from '../../types/data-type.js';
import { poll } from '../../types/interrupts.js';
import type { SessionControl, Statement } from '../parser/ast.js';
import type { Plan } from '../planner/plan.js';
import { isOutgrown } from '../planner/plan-statement.js';
import type { PlanningContext } from '../planner/planned-statement.js';
import type { Command } from '../statements/command.js';
import { compileCommand, type DatabaseStatement } from '../statements/compile-command.js';
import { type Demands, demandsOf } from '../statements/demands.js';

export type DeclaredTypes = readonly (DataType | undefined)[];

/** Where a statement is about to run. */
export interface Surroundings extends Pick<PlanningContext, 'catalog' | 'hashJoinBufferBytes' | 'view'> {
  /** Zero while no database has been chosen. */
  readonly databaseId: number;
  requireDatabaseId(): number;
}

export interface Compiled {
  readonly command: Command;
  readonly hashJoinBufferBytes: number;
  /** Whether it reads `pg_stat_activity`, whose rows must be gathered from other threads beforehand. */
  readonly readsActivity: boolean;
}

/** A statement on the database, with what has been compiled of it. Sessions of one thread share it. */
export class ParsedStatement {
  readonly kind = 'database';
  readonly demands: Demands;
  /** By catalog, then by database. A schema change thus drops every plan without anyone's being told. */
  private readonly compiled = new WeakMap<Catalog, Map<number, Compiled>>();

  constructor(
    readonly statement: DatabaseStatement,
    readonly declaredTypes: DeclaredTypes,
  ) {
    this.demands = demandsOf(statement);
  }

  compile(surroundings: Surroundings): Compiled {
    const { catalog, databaseId, hashJoinBufferBytes } = surroundings;
    const byDatabase = this.compiled.get(catalog);
    const known = byDatabase?.get(databaseId);
    if (known?.hashJoinBufferBytes === hashJoinBufferBytes && stillFits(known.command, surroundings)) return known;
    const command = compileCommand(this.statement, this.declaredTypes, () => ({
      catalog,
      databaseId: surroundings.requireDatabaseId(),
      parameterTypes: this.declaredTypes,
      hashJoinBufferBytes,
      view: () => surroundings.view(),
    }));
    const readsActivity = command.planned !== undefined && scansActivity(command.planned.plan);
    const compiled = { command, hashJoinBufferBytes, readsActivity };
    this.compiled.set(catalog, (byDatabase ?? new Map()).set(databaseId, compiled));
    return compiled;
  }
}

/** A statement on the session itself. */
export interface ParsedControl {
  readonly kind: 'control';
  readonly statement: SessionControl;
  readonly declaredTypes: DeclaredTypes;
}

export type Parsed = ParsedStatement | ParsedControl;

const CONTROL_KINDS: Readonly<Record<SessionControl['kind'], true>> = {
  begin: true,
  commit: true,
  rollback: true,
  setTransaction: true,
  set: true,
  reset: true,
  showSetting: true,
  discard: true,
  use: true,
  unlisten: true,
  prepare: true,
  execute: true,
  deallocate: true,
  declare: true,
  fetch: true,
  move: true,
  close: true,
};

function isControl(statement: Statement): statement is SessionControl {
  return Object.hasOwn(CONTROL_KINDS, statement.kind);
}

export function parsedFrom(statement: Statement, declaredTypes: DeclaredTypes): Parsed {
  poll();
  return isControl(statement)
    ? { kind: 'control', statement, declaredTypes }
    : new ParsedStatement(statement, declaredTypes);
}

function stillFits({ planned }: Command, surroundings: Surroundings): boolean {
  return planned === undefined || planned.assumedSizes.length === 0 || !isOutgrown(planned, surroundings.view());
}

function scansActivity(plan: Plan): boolean {
  if (plan.kind === 'system scan') return plan.name === 'pg_stat_activity';
  if (plan.kind === 'append') return plan.inputs.some(scansActivity);
  if ('left' in plan) return scansActivity(plan.left) || scansActivity(plan.right);
  return ('subplan' in plan && scansActivity(plan.subplan)) || ('input' in plan && scansActivity(plan.input));
}
