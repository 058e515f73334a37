import { BOOLEAN, baseTypeOf, type DataType, isSameType, TEXT } from '../../../types/data-type.js';
import { readsTheClock } from '../../../types/datetime/datetime-input.js';
import { poll } from '../../../types/interrupts.js';
import { SqlError, SqlState } from '../../../types/sql-error.js';
import { type CastContext, canCast, castReads, compileCast } from '../casts.js';
import { NO_CONTEXT } from '../context.js';
import { type Cast, constant, type Expression, parameter } from '../expression.js';
import { findCommonType } from './common-type.js';
import { plainTypeName, typeMismatch } from './errors.js';

/** Casts expressions, and gives types to the literals and parameters that have none. */
export class Coercer {
  /** `inferParameter` is told when a parameter of type `unknown` is given a type. */
  constructor(private readonly inferParameter?: (index: number, type: DataType) => void) {}

  cast(operand: Expression, type: DataType, context: CastContext): Expression {
    poll();
    if (isSameType(operand.type, type)) return operand;
    if (!canCast(operand.type, type, context)) {
      const message = `cannot cast type ${plainTypeName(operand.type)} to ${plainTypeName(type)}`;
      throw new SqlError(SqlState.cannotCoerce, message);
    }
    if (operand.kind === 'parameter' && operand.type.kind === 'unknown') {
      const inferred = baseTypeOf(type);
      this.inferParameter?.(operand.index, inferred);
      return this.cast(parameter(inferred, operand.index), type, context);
    }
    if (operand.kind === 'constant' && operand.type.kind === 'unknown' && type.kind === 'text')
      return { ...operand, type };
    const cast: Cast = { kind: 'cast', type, args: [operand], explicit: context === 'explicit' };
    if (operand.kind !== 'constant') return cast;
    if (operand.stored === null) return constant(type, null);
    return operand.type.kind === 'unknown' ? readLiteral(cast, operand.stored as string) : cast;
  }

  /** The cast of a value that is stored in a column. */
  assign(operand: Expression, type: DataType, columnName: string): Expression {
    if (canCast(operand.type, type, 'assignment')) return this.cast(operand, type, 'assignment');
    throw typeMismatch(
      `column "${columnName}" is of type ${plainTypeName(type)} but expression is of type ${plainTypeName(operand.type)}`,
      'You will need to rewrite or cast the expression.',
    );
  }

  /** Requires a boolean. `construct` names the place for the error: `WHERE`, `AND`. */
  condition(operand: Expression, construct: string): Expression {
    if (canCast(operand.type, BOOLEAN, 'implicit')) return this.cast(operand, BOOLEAN, 'implicit');
    throw typeMismatch(`argument of ${construct} must be type boolean, not type ${plainTypeName(operand.type)}`);
  }

  /** Gives the type text to what is still `unknown`, as a select list does. */
  settle(operand: Expression): Expression {
    return operand.type.kind === 'unknown' ? this.cast(operand, TEXT, 'implicit') : operand;
  }

  /** The type that `UNION`, `VALUES` or `CASE` gives to these. Cast each to it with `implicit`. */
  commonType(types: readonly DataType[], construct: string): DataType {
    const common = findCommonType(types);
    if (common.kind === 'found') return common.type;
    throw typeMismatch(`${construct} types ${common.types.map(plainTypeName).join(' and ')} cannot be matched`);
  }

  protected unify(operands: readonly Expression[], construct: string): Expression[] {
    const type = this.commonType(typesOf(operands), construct);
    return operands.map((operand) => this.cast(operand, type, 'implicit'));
  }
}

export function typesOf(expressions: readonly Expression[]): DataType[] {
  return expressions.map(({ type }) => type);
}

/** A bad literal fails at once. One whose meaning depends on the session stays a cast, as sessions share plans. */
function readLiteral(cast: Cast, text: string): Expression {
  const reads = castReads(cast);
  if (reads === 'session') return cast;
  const value = compileCast(cast)(text, NO_CONTEXT);
  const { kind } = cast.type.kind === 'array' ? cast.type.element : cast.type;
  return reads === 'context' && (kind === 'timestamptz' || readsTheClock(text)) ? cast : constant(cast.type, value);
}
