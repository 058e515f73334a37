import test from 'ava';
import { readFirstLine, readLines } from '#dist/cli/support/text-lines.js';

async function read(bytes, chunkBytes) {
  const chunks = [];
  for (let at = 0; at < bytes.length; at += chunkBytes) chunks.push(bytes.subarray(at, at + chunkBytes));
  const lines = [];
  for await (const line of readLines(chunks, 'the script')) lines.push(line);
  return lines;
}

const LINES = ['select ‘é😀’;\r\n', '\n', 'a\r', 'b\r\n', 'last'];
const text = LINES.join('');

for (const [name, bytes] of Object.entries({
  'UTF-8': Buffer.from(text),
  'UTF-8 with a byte-order mark': Buffer.from(`\ufeff${text}`),
  'UTF-16LE': Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE': Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
})) {
  test(`a script in ${name} gives the same lines wherever its chunks end`, async (t) => {
    for (let size = 1; size <= bytes.length; size++) t.deepEqual(await read(bytes, size), LINES);
  });
}

test('scripts of no byte and of one are read', async (t) => {
  t.deepEqual(await read(Buffer.alloc(0), 1), []);
  t.deepEqual(await read(Buffer.from(';'), 1), [';']);
});

test('text in another encoding is refused by its line, not stored as something else', async (t) => {
  await t.throwsAsync(read(Buffer.from("a\nselect 'caf\xe9';", 'latin1'), 99), { message: /line 2 .* not UTF-8/ });
  await t.throwsAsync(read(Buffer.from('select 1', 'utf16le'), 99), { message: /line 1 .* not UTF-8/ });
  await t.throwsAsync(read(Buffer.from([0xff, 0xfe, 0x61]), 99), { message: /cannot read the script/ });
});

test('an empty first line is an answer, with no wait for more', async (t) => {
  function* terminal() {
    yield Buffer.from('\n');
    throw new Error('a terminal would wait here');
  }
  t.is(await readFirstLine(terminal(), 'the answer'), '');
  t.is(await readFirstLine([], 'the answer'), undefined);
});
