import {
  baseTypeOf,
  type DataType,
  DOUBLE,
  isFloatType,
  isIntegerType,
  isTextType,
  OID,
  TEXT,
} from '../../../types/data-type.js';
import { poll } from '../../../types/interrupts.js';
import { isReferenceType } from '../../system/object-references.js';
import { canCast } from '../casts.js';
import { findCommonType } from './common-type.js';

function isWhole(type: DataType): boolean {
  return isIntegerType(type) || type.kind === 'oid';
}

/** Whether values of the two types compare as they are. Columns then stay bare, for the planner to match to keys. */
export function compareDirectly(a: DataType, b: DataType): boolean {
  poll();
  if (a.kind === 'array' && b.kind === 'array') return compareDirectly(a.element, b.element);
  if (a.kind === b.kind) return a.kind !== 'unknown' && !isReferenceType(a);
  return (isTextType(a) && isTextType(b)) || (isWhole(a) && isWhole(b)) || (isFloatType(a) && isFloatType(b));
}

/** The types that the two sides of a comparison are cast to, or undefined if they do not compare. */
export function comparableTypes(left: DataType, right: DataType): [DataType, DataType] | undefined {
  if (compareDirectly(left, right)) return [left, right];
  const meeting = meetingType(left, right);
  if (meeting === undefined) return undefined;
  const [a, b] = [left, right].map((type) => (compareDirectly(type, meeting) ? type : meeting));
  return canCast(left, a, 'implicit') && canCast(right, b, 'implicit') ? [a, b] : undefined;
}

function meetingType(left: DataType, right: DataType): DataType | undefined {
  if (isReferenceType(left) || isReferenceType(right)) return OID;
  if (left.kind === 'unknown' || right.kind === 'unknown') {
    const known = left.kind === 'unknown' ? right : left;
    return known.kind === 'unknown' || known.kind === 'varchar' ? TEXT : baseTypeOf(known);
  }
  if (isFloatType(left) || isFloatType(right)) return DOUBLE;
  const common = findCommonType([left, right]);
  return common.kind === 'found' ? common.type : undefined;
}
