import test from 'ava';
import { parseAddresses } from '#dist/client/address.js';
import { parseFileLoad } from '#dist/client/text/load-statement.js';
import { kindOf } from '#dist/client/text/statement-kind.js';
import { StatementSplitter, splitStatements } from '#dist/client/text/statement-splitter.js';
import { scanToken } from '#dist/sql/parser/lexer.js';
import { EFFORT, Random, SEED } from '../support/random.js';

const split = (text) => splitStatements(text).map((statement) => statement.text);

test('semicolons in strings, names and comments end nothing', (t) => {
  for (const statement of [
    "select 'a;b''c;'",
    "select E'\\';'",
    'select "a;""b"',
    "select ‘a;b’, ’c;d', 'e’;'",
    'select $$;$$, $x$ $$; $x$, a$$',
    'select /* ; /* ; */ ; */ 1 -- ;\n',
    "load file /tmp/it's--a/*.txt into t",
  ]) {
    t.deepEqual(split(`-- one;\n ${statement};; select 2`), [statement, 'select 2']);
  }
});

/** Where statements start according to the server's own lexer, or undefined if it refuses the text. */
function startsByLexer(text) {
  const starts = [];
  try {
    for (let token = scanToken(text, 0), isOpen = false; token.kind !== 'end'; token = scanToken(text, token.end)) {
      if (token.key !== ';' && !isOpen) starts.push(token.start);
      isOpen = token.key !== ';';
    }
    return starts;
  } catch {
    return undefined;
  }
}

test("random text splits where the server's lexer splits it, whole or a line at a time", (t) => {
  const random = new Random(SEED);
  const pieces = [..."'''\"‘’;;;  \n\n\\$eE1aé–“*-/", '--', '/*', '*/', '$$', '$a$', '\u00a0'];
  let compared = 0;
  for (let round = 0; round < 20_000 * EFFORT; round++) {
    const text = Array.from({ length: random.below(16) }, () => random.pick(pieces)).join('');
    const expected = startsByLexer(text);
    if (expected === undefined) continue;
    compared++;
    const splitter = new StatementSplitter();
    const byLine = [
      ...text.split(/(?<=\n)/).flatMap((line) => splitter.push(line)),
      splitter.takePending() ?? [],
    ].flat();
    const whole = splitStatements(text);
    const isSame = JSON.stringify([whole.map(({ offset }) => offset), byLine]) === JSON.stringify([expected, whole]);
    if (!isSame) return t.fail(JSON.stringify(text));
  }
  t.true(compared > 3000);
});

test('a load gives up its path, however written, and keeps the positions of the rest', (t) => {
  for (const [written, path] of [
    ['/tmp/3M.txt', '/tmp/3M.txt'],
    ['my into-file 😀.csv', 'my into-file 😀.csv'],
    ["'a into ''b'''", "a into 'b'"],
    ['"a ""b"""', 'a "b"'],
    ["‘a b'", 'a b'],
    ['“a b”', 'a b'],
    ['a', 'a'],
  ]) {
    const sql = `LOAD\nFile ${written} into t format H`;
    const load = parseFileLoad(sql);
    t.is(load.path, path);
    t.regex(load.text, /^LOAD\nstdin +into t format H$/);
    t.is([...load.text].length, [...sql].length);
  }
  t.is(parseFileLoad("select 'load file /etc/passwd into t'"), undefined);
  t.is(parseFileLoad('load file into'), undefined);
});

test('only what surely changes nothing counts as a read', (t) => {
  t.deepEqual(['SELECT 1', 'show tables', 'explain select 1'].map(kindOf), ['read', 'read', 'read']);
  for (const sql of [
    'explain analyze delete from t',
    'with a as (select 1) delete from t',
    'rollback to s',
    'selected',
  ]) {
    t.is(kindOf(sql), 'write');
  }
});

test('addresses take a default host and port, and bad ones are refused', (t) => {
  t.deepEqual(parseAddresses('db, :9, [::1]:7,fe80::1'), [
    { host: 'db', port: 8888 },
    { host: '127.0.0.1', port: 9 },
    { host: '::1', port: 7 },
    { host: 'fe80::1', port: 8888 },
  ]);
  for (const text of ['', 'a,', 'a:0', 'a:65536', 'a:b', '/tmp', 'a b']) {
    t.throws(() => parseAddresses(text), { message: /is not a server address/ });
  }
});
