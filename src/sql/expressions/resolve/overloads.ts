// Chooses among the definitions of a name, by the steps in the "Type Conversion" chapter of PostgreSQL's manual.

import { arrayOf, baseTypeOf, type DataType, TEXT } from '../../../types/data-type.js';
import { itemTypeOf } from '../../../types/value.js';
import { canCast } from '../casts.js';
import type { ParameterKind, Signature } from '../functions/definition.js';
import { categoryOf, findCommonType, isPreferred } from './common-type.js';

/** A definition that can take the arguments. */
export interface Candidate {
  readonly overload: number;
  /** The parameter for each argument. */
  readonly kinds: readonly ParameterKind[];
  /** The type that each argument is cast to. */
  readonly targets: readonly DataType[];
  readonly result: DataType;
}

function isConcrete(kind: ParameterKind): kind is Exclude<ParameterKind, 'any' | 'scalar' | 'element' | 'array'> {
  return kind !== 'any' && kind !== 'scalar' && kind !== 'element' && kind !== 'array';
}

function isUnknown({ kind }: DataType): boolean {
  return kind === 'unknown';
}

/** The definitions that fit best. More than one means that the call is ambiguous. */
export function bestCandidates(
  signatures: readonly Signature[],
  types: readonly DataType[],
  isOperator: boolean,
): readonly Candidate[] {
  let candidates = signatures.flatMap((signature, overload) => candidateOf(signature, overload, types) ?? []);
  if (candidates.length <= 1) return candidates;
  const known = types.filter((type) => !isUnknown(type));
  if (isOperator && types.length === 2 && known.length === 1) {
    const sameOnBothSides = candidates.find(({ kinds }) => kinds.every((kind) => kind === known[0].kind));
    if (sameOnBothSides !== undefined) return [sameOnBothSides];
  }

  const isExact = (kind: ParameterKind, type: DataType): boolean => isConcrete(kind) && kind === type.kind;
  candidates = keepMost(candidates, types, isExact);
  candidates = keepMost(candidates, types, (kind, type) => {
    return (
      isExact(kind, type) || (isConcrete(kind) && isPreferred({ kind }) && categoryOf({ kind }) === categoryOf(type))
    );
  });
  if (candidates.length === 1 || known.length === types.length) return candidates;

  candidates = byCategoryOfUnknowns(candidates, types);
  if (candidates.length === 1 || known.length === 0 || known.some(({ kind }) => kind !== known[0].kind))
    return candidates;
  const asKnown = types.map(() => known[0]);
  const fitting = candidates.filter(({ overload }) => candidateOf(signatures[overload], overload, asKnown));
  return fitting.length === 1 ? fitting : candidates;
}

function candidateOf(signature: Signature, overload: number, types: readonly DataType[]): Candidate | undefined {
  const { parameters, isVariadic, result } = signature;
  if (isVariadic ? types.length < parameters.length : types.length !== parameters.length) return undefined;
  const kinds = types.map((_, i) => parameters[Math.min(i, parameters.length - 1)]);
  if (!kinds.every((kind, i) => accepts(kind, types[i]))) return undefined;

  const elements = types.flatMap((type, i) => {
    return kinds[i] === 'array' ? [itemTypeOf(type, 0)] : kinds[i] === 'element' ? [type] : [];
  });
  const common = findCommonType(elements);
  if (common.kind === 'conflict') return undefined;
  const element = baseTypeOf(common.type);
  if (element.kind === 'array' && (kinds.includes('array') || result === 'array')) return undefined;

  const targets = types.map((type, i): DataType => {
    const kind = kinds[i];
    if (isConcrete(kind)) return { kind };
    if (kind === 'element') return element;
    if (kind === 'array') return type.kind === 'array' && type.element.kind === element.kind ? type : arrayOf(element);
    return isUnknown(type) ? TEXT : type;
  });
  if (typeof result !== 'string') {
    return { overload, kinds, targets, result: typeof result === 'function' ? result(targets) : result };
  }
  const type = result === 'element' ? element : result === 'array' ? arrayOf(element) : { kind: result };
  return { overload, kinds, targets, result: type };
}

function accepts(kind: ParameterKind, type: DataType): boolean {
  if (isUnknown(type)) return true;
  if (isConcrete(kind)) return canCast(type, { kind }, 'implicit');
  return kind === 'array' ? type.kind === 'array' : kind !== 'scalar' || type.kind !== 'array';
}

/** The candidates with the most parameters that pass `test`. */
function keepMost(
  candidates: readonly Candidate[],
  types: readonly DataType[],
  test: (kind: ParameterKind, type: DataType) => boolean,
): Candidate[] {
  const scores = candidates.map(({ kinds }) => kinds.filter((kind, i) => test(kind, types[i])).length);
  const most = Math.max(...scores);
  return candidates.filter((_, i) => scores[i] === most);
}

/** An unknown argument is taken for text if any candidate allows, or else for the one category that all want. */
function byCategoryOfUnknowns(candidates: Candidate[], types: readonly DataType[]): Candidate[] {
  const category = (kind: ParameterKind): string => (isConcrete(kind) ? categoryOf({ kind }) : 'P');
  const preferred = (kind: ParameterKind): boolean => isConcrete(kind) && isPreferred({ kind });
  let kept = candidates;
  for (const [position, type] of types.entries()) {
    if (!isUnknown(type)) continue;
    const offered = candidates.map(({ kinds }) => kinds[position]);
    const categories = new Set(offered.map(category));
    if (categories.size > 1 && !categories.has('S')) return candidates;
    const chosen = categories.has('S') ? 'S' : category(offered[0]);
    const hasPreferred = offered.some((kind) => category(kind) === chosen && preferred(kind));
    kept = kept.filter(
      ({ kinds }) => category(kinds[position]) === chosen && preferred(kinds[position]) === hasPreferred,
    );
  }
  return kept.length > 0 ? kept : candidates;
}
