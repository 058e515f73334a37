// A transcript is statements with their answers:
//
//   # A comment.
//   jaguar> select 1 as a,
//               2 as b;
//   a | b
//   1 | 2
//   other> begin;
//   BEGIN
//
// The prompt names the session. An indented line continues the statement, and the lines that follow a
// statement, up to a blank line, a comment or the next prompt, are its answer.

const PROMPT = /^([a-z]+)> (.*)$/;

/** Set JAGUAR_TEST_UPDATE to write the answers back, then read the difference before you commit it. */
export const IS_UPDATING = process.env.JAGUAR_TEST_UPDATE !== undefined;

function table({ columns, rows }) {
  const lines = [columns.map(({ name }) => name), ...rows].map((row) => row.map((value) => value ?? 'NULL'));
  const widths = columns.map((_, column) => Math.max(...lines.map((line) => [...line[column]].length)));
  const padded = (value, column) => value + ' '.repeat(widths[column] - [...value].length);
  return lines.map((line) => line.map(padded).join(' | ').trimEnd() || "''");
}

function describe(result) {
  const copied = result.copied.split('\n').slice(0, -1);
  if (result.columns.length === 0) return [...copied, result.tag];
  return /^(SELECT|SHOW|EXPLAIN)/.test(result.tag) ? table(result) : [...table(result), result.tag];
}

async function answer(connection, statement) {
  const lines = await connection.run(statement).then(
    ({ results }) => results.flatMap(describe),
    ({ code, message }) => [`ERROR ${code}: ${message}`],
  );
  return [...connection.notices.splice(0).map(({ severity, message }) => `${severity}: ${message}`), ...lines];
}

/** The transcript with the answers that it gets now. `sessionNamed` is asked for each prompt's connection. */
export async function replay(transcript, sessionNamed) {
  const lines = transcript.split('\n');
  const output = [];
  for (let at = 0; at < lines.length; ) {
    const [, name, start] = PROMPT.exec(lines[at]) ?? [];
    output.push(lines[at++]);
    if (name === undefined) continue;
    let statement = start;
    for (; !statement.endsWith(';') && lines[at]?.startsWith(' '); at++) {
      statement += `\n${lines[at]}`;
      output.push(lines[at]);
    }
    while (lines[at] && !lines[at].startsWith('#') && !PROMPT.test(lines[at])) at++;
    output.push(...(await answer(await sessionNamed(name), statement)));
  }
  return output.join('\n');
}

/** For `replay`: opens each named session when it is first used. */
export function sessionsFrom(connect) {
  const sessions = new Map();
  return (name) => {
    if (!sessions.has(name)) sessions.set(name, connect());
    return sessions.get(name);
  };
}
