import { baseTypeOf, type DataType } from '../../../types/data-type.js';
import { notSupported, SqlError, SqlState } from '../../../types/sql-error.js';
import { typeName } from '../../../types/type-names.js';

/** Well-known functions of PostgreSQL that Jaguar lacks. They are refused as unsupported, not as misspelt. */
const UNSUPPORTED_FUNCTION = new RegExp(
  `^(${[
    String.raw`(to_)?jsonb?(_\w+)?|(row|array)_to_json|xml\w+|ts_\w+|\w*to_ts\w+|regr_\w+|covar_\w+|pg_(try_)?advisory\w+`,
    'corr|mode|percentile_(cont|disc)|grouping|nextval|currval|setval|lastval|setseed|factorial|width_bucket|min_scale',
    'current_time|localtime|timeofday|make_time|make_interval|justify_interval|to_number|to_ascii|normalize|unistr',
    String.raw`regexp_instr|array_(fill|dims|ndims|replace|positions)|[gs]et_bit|set_byte|pg_sleep\w*|pg_notify|txid_\w+`,
    'pg_(column|tablespace)_size|pg_(cancel|terminate)_backend|pg_reload_conf|a?(sin|cos|tan|cot)d|a(sin|cos|tan)h',
  ].join('|')})$`,
);

export function plainTypeName(type: DataType): string {
  return typeName(baseTypeOf(type));
}

/** The error for a call that no definition fits, or that several fit equally. */
export function unresolvedFunction(name: string, types: readonly DataType[], isAmbiguous: boolean): SqlError {
  if (UNSUPPORTED_FUNCTION.test(name)) return notSupported(`the function ${name}`);
  const call = `function ${name}(${types.map(plainTypeName).join(', ')})`;
  return unresolved(isAmbiguous ? `${call} is not unique` : `${call} does not exist`, 'function', isAmbiguous);
}

export function unresolvedOperator(name: string, types: readonly DataType[], isAmbiguous = false): SqlError {
  const use = types.map(plainTypeName).toSpliced(-1, 0, name).join(' ');
  return unresolved(`operator ${isAmbiguous ? 'is not unique' : 'does not exist'}: ${use}`, 'operator', isAmbiguous);
}

function unresolved(message: string, what: string, isAmbiguous: boolean): SqlError {
  const cause = isAmbiguous
    ? `Could not choose a best candidate ${what}.`
    : `No ${what} matches the given name and argument types.`;
  return new SqlError(isAmbiguous ? SqlState.ambiguousFunction : SqlState.undefinedFunction, message, {
    hint: `${cause} You might need to add explicit type casts.`,
  });
}

export function typeMismatch(message: string, hint?: string): SqlError {
  return new SqlError(SqlState.datatypeMismatch, message, hint === undefined ? {} : { hint });
}
