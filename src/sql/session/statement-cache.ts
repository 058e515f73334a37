// What this thread has parsed lately, for all its sessions. Plans hang from the parsed statements.

import { isSameType } from '../../types/data-type.js';
import { isStatementError } from '../../types/interrupts.js';
import type { Statement } from '../parser/ast.js';
import { parseStatements } from '../parser/parse.js';
import { literalShapeOf, parameterized } from './literal-shape.js';
import { type DeclaredTypes, type Parsed, ParsedStatement, parsedFrom } from './parsed-statement.js';

const MAX_CACHED_TEXT_LENGTH = 8192;
const GENERATION_TEXT_LENGTH = 2 ** 17;
/** What even the shortest text counts as, since its plan takes memory too. */
const MIN_COUNTED_LENGTH = 512;

/** Keeps what was used in this generation or the last, so that a hit costs one lookup and no reordering. */
class RecentTexts<T> {
  private young = new Map<string, T>();
  private old = new Map<string, T>();
  private youngLength = 0;

  get(text: string): T | undefined {
    const recent = this.young.get(text);
    if (recent !== undefined) return recent;
    const older = this.old.get(text);
    if (older !== undefined) this.set(text, older);
    return older;
  }

  set(text: string, value: T): void {
    if (this.youngLength >= GENERATION_TEXT_LENGTH) {
      this.old = this.young;
      this.young = new Map();
      this.youngLength = 0;
    }
    this.young.set(text, value);
    this.youngLength += Math.max(text.length, MIN_COUNTED_LENGTH);
  }
}

const byText = new RecentTexts<readonly Parsed[]>();
/** Null marks a shape that cannot be shared. */
const byShape = new RecentTexts<ParsedStatement | null>();

export function parseCached(text: string, declaredTypes: DeclaredTypes): readonly Parsed[] {
  const isShort = text.length <= MAX_CACHED_TEXT_LENGTH;
  const known = isShort ? byText.get(text) : undefined;
  if (known?.every((parsed) => isSameDeclaration(parsed.declaredTypes, declaredTypes))) return known;
  const statements = parseStatements(text);
  const parsed = statements.map((statement) => parsedFrom(statement, declaredTypes));
  if (isShort && !statements.some(({ kind }) => kind === 'createUser' || kind === 'alterUser'))
    byText.set(text, parsed);
  return parsed;
}

export function isSameDeclaration(a: DeclaredTypes, b: DeclaredTypes): boolean {
  if (a === b) return true;
  return (
    a.length === b.length &&
    a.every((type, i) => {
      const other = b[i];
      return type === undefined || other === undefined ? type === other : isSameType(type, other);
    })
  );
}

/** The text as a statement with parameters in place of its literals, if it may be a lookup or a small insert. */
export function parseShape(
  text: string,
): { readonly parsed: ParsedStatement; readonly literals: readonly string[] } | undefined {
  const shape = text.length <= MAX_CACHED_TEXT_LENGTH ? literalShapeOf(text) : undefined;
  if (shape === undefined) return undefined;
  let parsed = byShape.get(shape.key);
  if (parsed === undefined) {
    const { text: general, types } = parameterized(shape);
    parsed = parseSharable(general, types);
    byShape.set(shape.key, parsed);
  }
  return parsed === null ? undefined : { parsed, literals: shape.literals };
}

function parseSharable(text: string, types: DeclaredTypes): ParsedStatement | null {
  let statements: Statement[];
  try {
    statements = parseStatements(text);
  } catch (error) {
    // A parameter cannot stand wherever a literal can. The text itself is parsed next, and gives any error.
    if (isStatementError(error)) return null;
    throw error;
  }
  const parsed = statements.length === 1 && mayBePoint(statements[0]) ? parsedFrom(statements[0], types) : null;
  return parsed instanceof ParsedStatement ? parsed : null;
}

/** A number in `order by` or `group by` is no literal but a position. */
function mayBePoint(statement: Statement): boolean {
  switch (statement.kind) {
    case 'insert':
      return statement.source.kind === 'rows';
    case 'update':
    case 'delete':
      return statement.where !== undefined;
    case 'query': {
      const { body, orderBy } = statement;
      if (body.kind !== 'select' || body.where === undefined || body.from.length !== 1) return false;
      return body.from[0].kind === 'table' && orderBy.length + body.groupBy.length + body.distinctOn.length === 0;
    }
    default:
      return false;
  }
}
