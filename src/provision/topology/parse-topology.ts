import type { z } from 'zod';
import { ProvisionError } from '../provision-error.js';
import { type PartialTopology, topologySchema } from './topology.js';

const MAX_PROBLEMS_SHOWN = 10;

export type FieldPath = readonly PropertyKey[];

/** Validates a topology from `source`. `lineOf` finds a field in the user's file. */
export function parseTopology(
  value: unknown,
  source: string,
  lineOf: (path: FieldPath) => number | undefined = () => undefined,
): PartialTopology {
  const result = topologySchema.safeParse(value);
  if (result.success) return result.data;
  const problems = result.error.issues.flatMap(problemsOf).map(({ path, message }) => {
    const line = lineOf(path);
    return `${line === undefined ? '' : `line ${line}: `}${fieldName(path)} ${message}`;
  });
  throw invalidFile(source, problems);
}

export function invalidFile(source: string, problems: readonly string[]): ProvisionError {
  const shown = problems.slice(0, MAX_PROBLEMS_SHOWN);
  if (problems.length > shown.length) shown.push(`and ${problems.length - shown.length} more`);
  const message = shown.length === 1 ? `${source}: ${shown[0]}` : `${source} has errors:\n  ${shown.join('\n  ')}`;
  return new ProvisionError(message, 'Nothing was changed. docs/topology.md describes every field.');
}

function problemsOf(issue: z.core.$ZodIssue): { path: FieldPath; message: string }[] {
  if (issue.code === 'unrecognized_keys') {
    return issue.keys.map((key) => ({ path: [...issue.path, key], message: 'is not a known field' }));
  }
  const expected = /^Invalid input: expected (\w+), received (\w+)/.exec(issue.message);
  if (expected === null) return [issue];
  const kind = expected[1] === 'string' ? 'text' : expected[1] === 'array' ? 'a list' : 'a group of fields';
  return [{ path: issue.path, message: expected[2] === 'undefined' ? 'is missing' : `must be ${kind}` }];
}

function fieldName(path: FieldPath): string {
  const parts = path.map((part) => (typeof part === 'number' ? `[${part}]` : `.${String(part)}`));
  return parts.join('').slice(1) || 'the topology';
}
