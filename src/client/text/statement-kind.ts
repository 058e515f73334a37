/**
 * What the client must know about a statement: whether it sends data, and what a lost connection
 * means for it. Only the first words are read, and whatever might change stored data is not a `read`.
 */
export type StatementKind = 'read' | 'copy-in' | 'commit' | 'rollback' | 'write';

const KINDS: readonly (readonly [StatementKind, RegExp])[] = [
  ['read', /^(select|values|table|show|desc|describe|help|use|set|reset|begin|start|explain\s+select)\b/i],
  ['copy-in', /^(load\s+stdin|(copy|restore)\b(?!\s*\().*\bfrom\s+stdin)\b/is],
  ['commit', /^(commit|end)\b/i],
  // One that leaves a transaction open does not count.
  ['rollback', /^(rollback|abort)\b(?!\s+((work|transaction)\s+)?(to|and\s+chain)\b)/i],
];

export function kindOf(statement: string): StatementKind {
  return KINDS.find(([, pattern]) => pattern.test(statement))?.[0] ?? 'write';
}
