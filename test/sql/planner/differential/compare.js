// Runs one statement on Jaguar and on PostgreSQL, and compares what they answer.
import { isDeepStrictEqual } from 'node:util';

const NUMERIC = 1700;
const DOUBLE = 701;

/** Of equal values such as 1.0 and 1.00, or 0 and -0, either may stand for a group. */
const CANONICAL_TEXT = {
  getTypeParser(oid) {
    if (oid === NUMERIC) return (text) => (text.includes('.') ? text.replace(/\.?0*$/, '') : text);
    return oid === DOUBLE ? (text) => String(Number(text)) : (text) => text;
  },
};

export const forJaguar = (sql) => sql.replace(/‹.*?›|[«»]/g, '');
const forPostgres = (sql) => sql.replace(/«.*?»|[‹›]/g, '');

async function answerOf(client, text, { values, sortedBy = [], isLimited }) {
  try {
    const { fields, rows, rowCount } = await client.query({ text, values, rowMode: 'array', types: CANONICAL_TEXT });
    return {
      columns: fields.map(({ name, dataTypeID }) => `${name}:${dataTypeID}`),
      rowCount,
      sequence: sortedBy.length === 0 ? [] : rows.map((row) => JSON.stringify(sortedBy.map((i) => row[i]))),
      rows: isLimited ? [] : rows.map((row) => JSON.stringify(row)).sort(),
    };
  } catch (error) {
    if (error.severity === undefined) throw error;
    return { error: error.code, message: `${error.code} ${error.message}`, position: error.position };
  }
}

/** Gives PostgreSQL's answer, and `difference` if Jaguar's is not the same. */
export async function compare({ jaguar, postgres }, statement) {
  const [actual, expected] = await Promise.all([
    answerOf(jaguar, forJaguar(statement.sql), statement),
    answerOf(postgres, statement.oracle ?? forPostgres(statement.sql), statement),
  ]);
  // We give a position with some errors that have none in PostgreSQL.
  if (expected.position === undefined) actual.position = undefined;
  const part = ['error', 'position', 'columns', 'rows', 'sequence', 'rowCount'].find(
    (p) => !isDeepStrictEqual(actual[p], expected[p]),
  );
  if (part === undefined) return { expected };
  const shown =
    part === 'error' ? [actual, expected].map((a) => a.message ?? 'none') : apart(actual[part], expected[part]);
  const sql = `${forJaguar(statement.sql).slice(0, 2000)} -- ${JSON.stringify(statement.values ?? [])}`;
  return { expected, difference: `${sql}\n  ${part} from Jaguar: ${shown[0]}\n  ${part} from PostgreSQL: ${shown[1]}` };
}

/** A few items of each list, from where the two first differ. */
function apart(a, b) {
  if (!Array.isArray(a)) return [a, b];
  let first = 0;
  while (a[first] === b[first]) first++;
  return [a, b].map((list) => `${list.length} items, from ${first}: ${list.slice(first, first + 3).join(' ')}`);
}
