// Runs a file of SQLite's sqllogictest corpus on a node-postgres client, as the engine `postgresql`.
import { createHash } from 'node:crypto';

const ENGINE = 'postgresql';
const AS_TEXT = { getTypeParser: () => (text) => text };

/** The records that apply to our engine, up to a `halt`. */
function* recordsOf(text) {
  let block = [];
  for (const [index, line] of [...text.split(/\r?\n/), ''].entries()) {
    if (line.startsWith('#')) continue;
    if (line.trim() !== '') {
      block.push({ line, number: index + 1 });
      continue;
    }
    const record = parseRecord(block);
    if (record?.kind === 'halt') return;
    if (record !== undefined) yield record;
    block = [];
  }
}

function parseRecord(block) {
  for (const [i, { line, number }] of block.entries()) {
    const [kind, ...words] = line.trim().split(/\s+/);
    if (kind === 'skipif' || kind === 'onlyif') {
      if ((words[0] === ENGINE) === (kind === 'skipif')) return undefined;
    } else if (kind === 'halt') {
      return { kind };
    } else if (kind === 'statement' || kind === 'query') {
      const body = block.slice(i + 1).map((each) => each.line);
      const divider = body.includes('----') ? body.indexOf('----') : body.length;
      return { kind, words, line: number, sql: body.slice(0, divider).join('\n'), expected: body.slice(divider + 1) };
    } else if (kind !== 'hash-threshold') {
      throw new Error(`line ${number}: unknown record "${kind}"`);
    }
  }
  return undefined;
}

function print(value, type) {
  if (value === null) return 'NULL';
  if (type === 'T') return value === '' ? '(empty)' : value.replace(/[^ -~]/g, '@');
  if (type === 'I' && /^-?\d+$/.test(value)) return value;
  const number = value === 't' ? 1 : Number.parseFloat(value) || 0;
  return type === 'I' ? String(Math.trunc(number) + 0) : number.toFixed(3);
}

const byText = (a, b) => (a < b ? -1 : a > b ? 1 : 0);

function printedValues(rows, [types, sortMode]) {
  const printed = rows.map((row) => row.map((value, i) => print(value, types[i])));
  if (sortMode === 'rowsort') printed.sort((a, b) => byText(a.join('\0'), b.join('\0')));
  return sortMode === 'valuesort' ? printed.flat().sort(byText) : printed.flat();
}

/** What is wrong with the answer to a record, if anything. */
async function faultOf(client, { kind, words, sql, expected }) {
  const mustFail = kind === 'statement' && words[0] === 'error';
  let result;
  try {
    result = await client.query({ text: sql, rowMode: 'array', types: AS_TEXT });
  } catch (error) {
    if (error.severity === undefined) throw error;
    return mustFail ? undefined : `${error.code} ${error.message}`;
  }
  if (kind === 'statement') return mustFail ? 'it should have failed' : undefined;
  if (result.fields.length !== words[0].length) return `it gave ${result.fields.length} columns`;
  let values = printedValues(result.rows, words);
  if (/^\d+ values hashing to /.test(expected[0] ?? '')) {
    const hash = createHash('md5').update(values.map((value) => `${value}\n`).join(''));
    values = [`${values.length} values hashing to ${hash.digest('hex')}`];
  }
  return values.join('\n') === expected.join('\n')
    ? undefined
    : `expected ${expected.join(' ')}, got ${values.join(' ')}`;
}

export async function runScript(client, text) {
  const failures = [];
  let passed = 0;
  for (const record of recordsOf(text)) {
    const fault = await faultOf(client, record);
    if (fault === undefined) passed++;
    else failures.push(`line ${record.line}: ${record.sql}\n  ${fault}`);
  }
  return { passed, failures };
}
