import { type DataType, TEXT, UNKNOWN } from '../../../types/data-type.js';
import { isStatementError, poll } from '../../../types/interrupts.js';
import { SqlError, SqlState } from '../../../types/sql-error.js';
import { type Expression, parameter } from '../../expressions/expression.js';
import { Resolver } from '../../expressions/resolve/resolver.js';
import type * as ast from '../../parser/ast.js';
import { Numbering } from '../logical/numbering.js';

/** The state of binding one statement: giving each name its meaning and each expression its type. */
export class Binder {
  readonly numbering = new Numbering();
  readonly resolver = new Resolver((index, type) => this.infer(index, type));
  /** A scalar subquery lends the name of its column to the select list around it. */
  readonly subqueryNames = new Map<ast.Expression, string>();
  /** Where columns were used, for the errors that are found only afterwards. */
  readonly positions = new Map<Expression, number>();
  readonly checkedCommonTables = new Set<ast.CommonTable>();

  private readonly parameterTypes: (DataType | undefined)[];
  /** For each parameter, how many of its uses were bound before it had a type. */
  private readonly untypedUses: number[] = [];

  constructor(declaredTypes: readonly (DataType | undefined)[]) {
    this.parameterTypes = declaredTypes.map((type) => (type?.kind === 'unknown' ? undefined : type));
  }

  parameter(index: number): Expression {
    const type = this.parameterTypes[index];
    if (type === undefined) this.untypedUses[index] = (this.untypedUses[index] ?? 0) + 1;
    return parameter(type ?? UNKNOWN, index);
  }

  /** Whether some use of a parameter may lack its type, so that the statement must be bound again with the types. */
  get isProvisional(): boolean {
    return this.untypedUses.some((uses, index) => uses > 1 || this.parameterTypes[index] === undefined);
  }

  /** A parameter that is used, but in no way that implies a type, is text. */
  finalParameterTypes(): DataType[] {
    const types: DataType[] = [];
    for (let index = 0; index < Math.max(this.parameterTypes.length, this.untypedUses.length); index++) {
      if (this.parameterTypes[index] === undefined && this.untypedUses[index] === undefined) {
        throw new SqlError(SqlState.indeterminateDatatype, `could not determine data type of parameter $${index + 1}`);
      }
      types.push(this.parameterTypes[index] ?? TEXT);
    }
    return types;
  }

  private infer(index: number, type: DataType): void {
    const earlier = this.parameterTypes[index];
    // One use can be given two types, as in `$1 between a and b`. Binding again casts the first to the second.
    if (earlier === undefined) this.parameterTypes[index] = type;
    else if (earlier.kind !== type.kind) this.untypedUses[index]++;
  }
}

/** Runs `bind`, and gives this position to an error that has none yet. */
export function at<T>({ position }: ast.Positioned, bind: () => T): T {
  poll();
  try {
    return bind();
  } catch (error) {
    if (isStatementError(error)) error.fields.position ??= position;
    throw error;
  }
}
