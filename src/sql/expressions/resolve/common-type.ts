import { baseTypeOf, type DataType, isSameType, TEXT } from '../../../types/data-type.js';
import { type TypeCategory, typeInfo } from '../../../types/type-oids.js';
import { canCast } from '../casts.js';

export function categoryOf(type: DataType): TypeCategory {
  return type.kind === 'array' ? 'A' : typeInfo(type).category;
}

/** Whether PostgreSQL chooses this type over the others of its category. */
export function isPreferred({ kind }: DataType): boolean {
  return ['boolean', 'text', 'double', 'oid', 'timestamptz', 'interval'].includes(kind);
}

export type CommonType =
  | { readonly kind: 'found'; readonly type: DataType }
  | { readonly kind: 'conflict'; readonly types: readonly [DataType, DataType] };

/** PostgreSQL's rule for UNION, CASE and their like. A length or a scale survives only if all the types share it. */
export function findCommonType(types: readonly DataType[]): CommonType {
  const known = types.filter(({ kind }) => kind !== 'unknown');
  if (known.length === 0) return { kind: 'found', type: TEXT };
  if (types.every((type) => isSameType(type, known[0]))) return { kind: 'found', type: known[0] };
  let chosen = known[0];
  for (const type of known) {
    if (categoryOf(type) !== categoryOf(chosen)) return { kind: 'conflict', types: [chosen, type] };
    if (!isPreferred(chosen) && canCast(chosen, type, 'implicit') && !canCast(type, chosen, 'implicit')) chosen = type;
  }
  const stray = known.find((type) => !canCast(type, chosen, 'implicit'));
  return stray === undefined
    ? { kind: 'found', type: baseTypeOf(chosen) }
    : { kind: 'conflict', types: [chosen, stray] };
}
