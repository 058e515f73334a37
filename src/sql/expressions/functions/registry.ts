import { SYSTEM_FUNCTIONS } from '../../system/system-functions.js';
import { aggregatesNamed } from '../aggregates/definitions.js';
import type { Call } from '../expression.js';
import { ARITHMETIC } from './arithmetic.js';
import { ARRAY_FUNCTIONS } from './arrays.js';
import { BINARY_FUNCTIONS } from './binary.js';
import { CONDITIONAL_FUNCTIONS } from './conditional.js';
import { DATETIME_FUNCTIONS } from './datetime.js';
import { byName, type FunctionDefinition } from './definition.js';
import { FORMATTING_FUNCTIONS } from './formatting.js';
import { MATH_FUNCTIONS } from './math.js';
import { PATTERN_FUNCTIONS } from './patterns.js';
import { SERIES_FUNCTIONS } from './series.js';
import { STRING_FUNCTIONS } from './strings.js';

export const FUNCTION_DEFINITIONS: readonly FunctionDefinition[] = [
  ...ARITHMETIC,
  ...MATH_FUNCTIONS,
  ...STRING_FUNCTIONS,
  ...PATTERN_FUNCTIONS,
  ...BINARY_FUNCTIONS,
  ...DATETIME_FUNCTIONS,
  ...FORMATTING_FUNCTIONS,
  ...CONDITIONAL_FUNCTIONS,
  ...ARRAY_FUNCTIONS,
  ...SERIES_FUNCTIONS,
  ...SYSTEM_FUNCTIONS,
];

const FUNCTIONS = byName(FUNCTION_DEFINITIONS);

export function functionsNamed(name: string): readonly FunctionDefinition[] {
  return FUNCTIONS.get(name) ?? [];
}

export function definitionOf({ name, overload }: Call): FunctionDefinition {
  return functionsNamed(name)[overload];
}

export function functionKind(name: string): 'scalar' | 'aggregate' | 'set' | undefined {
  if (name === 'coalesce') return 'scalar';
  return aggregatesNamed(name).length > 0 ? 'aggregate' : FUNCTIONS.get(name)?.[0].kind;
}
