import test from 'ava';
import { PlainRows } from '#dist/ingest/parse/plain-rows.js';
import { SqlError } from '#dist/types/sql-error.js';
import { openEngine } from '../../support/engine.js';
import { inBulk, TestTable } from '../../support/loading.js';
import { EFFORT, Random, SEED } from '../../support/random.js';

const host = await openEngine();
test.after.always(() => host.close());

const DEFINITION = 'id int key, t char(12), n numeric(9.3), d date';
const ODD = [
  '"',
  '""',
  "'",
  "''",
  '‘',
  '’',
  ',',
  ';',
  '=',
  ' ',
  '\n',
  '\r',
  '\r\n',
  '\\',
  '\0',
  '\t',
  'é',
  '-',
  'NA',
  '1,5',
  '\ufeff',
  '\u00a0',
  '\x1a',
];
const VALUES = {
  id: (random) => String(random.below(300) - 100),
  t: (random) => random.text(random.below(13), random.pick(['abc', 'abc', 'aé €', `a'"`])),
  n: (random) => random.pick(['', '7', '-0.5', '12.25', '1.250', ' 3 ', '"1,234"']),
  d: (random) => random.pick(['', '2024-02-29', '2024-02-29', '03/04/2025', '25/12/2025', '1 Jan 2020']),
  extra: (random) => random.text(2),
};

function randomFile(random, format) {
  const separator = random.pick([',', ',', ';', '\t', ', ']);
  const lineEnd = random.pick(['\n', '\r\n', '\r']);
  const oddness = random.pick([0, 0.02, 0.1]);
  const names = ['id', ...['t', 'n', 'd', 'extra'].filter(() => random.chance(0.7))];
  const field = (name) => {
    let text = VALUES[name](random);
    if (random.chance(0.2)) text = random.pick([`"${text.replaceAll('"', '""')}"`, `'${text}'`]);
    if (format === 'V' && name !== 'id') text = `${name}=${text}`;
    const at = random.below(text.length + 1);
    return random.chance(oddness) ? text.slice(0, at) + random.pick(ODD) + text.slice(at) : text;
  };
  const row = () =>
    names
      .filter((name) => format === 'H' || name === 'id' || random.chance(0.8))
      .map(field)
      .join(separator);
  const lines = [...(format === 'H' ? [names.join(separator)] : []), ...Array.from({ length: random.below(16) }, row)];
  if (format === 'H' && random.chance(0.2)) lines.splice(1 + random.below(lines.length), 0, lines[0]);
  return Buffer.from(lines.join(lineEnd) + random.pick([lineEnd, '']), random.chance(0.1) ? 'latin1' : 'utf8');
}

async function outcomeOf(file, options, way, definition = DEFINITION) {
  const table = await TestTable.create(host.engine, definition);
  try {
    const { count, notices } = await table.load(file, options, way);
    // Only a sort knows which earlier line has a key.
    const accounts = notices.map((notice) => notice.replace(/, which .*/g, ''));
    return { count, accounts, columns: table.columnNames, rows: table.rows() };
  } catch (error) {
    if (!(error instanceof SqlError) || error.code === 'XX000') throw error;
    // A file with several faults may be refused for any of them.
    return { rows: table.rows() };
  } finally {
    await table.drop();
  }
}

/** Runs work with every row left to the scanners, which are the plain version of the kernel. */
async function withoutKernel(work) {
  const { read } = PlainRows.prototype;
  PlainRows.prototype.read = () => 0;
  try {
    return await work();
  } finally {
    PlainRows.prototype.read = read;
  }
}

for (const format of ['H', 'V']) {
  test.serial(
    `a damaged file in format ${format} gives one result, wherever it is cut and whichever reader takes it`,
    async (t) => {
      const random = new Random(SEED);
      let rowCount = 0;
      for (let round = 0; round < 120 * EFFORT; round++) {
        const file = randomFile(random, format);
        const options = {
          format,
          onError: random.chance(0.8) ? 'skip' : 'stop',
          onDuplicate: random.pick(['skip', 'replace', 'error']),
          null: random.pick([undefined, 'NA', '7']),
        };
        const message = JSON.stringify({ file: file.toString('latin1'), options });
        const expected = await withoutKernel(() => outcomeOf(file, options, {}));
        t.deepEqual(await outcomeOf(file, options, {}), expected, message);
        const cut = { sizes: inBulk(1 + random.below(120)), pieceBytes: 1 + random.below(50) };
        t.deepEqual(await outcomeOf(file, options, cut), expected, message);
        rowCount += expected.rows.length;
      }
      t.true(rowCount > 200, `only ${rowCount} rows were loaded`);
    },
  );
}

const digits = (random, most) => random.text(1 + random.below(most), '0123456789');
const upTo = (random, most, width = 2) => String(random.below(most + 1)).padStart(width, '0');
const decimal = (random) => {
  const most = random.pick([3, 6, 18]);
  return `${random.pick(['', '-'])}${digits(random, most)}${random.pick(['', `.${digits(random, most)}`])}`;
};
const date = (random) => {
  const year = random.pick(['0000', '0001', '1900', '2000', '2024', upTo(random, 9999, 4)]);
  return `${year}-${random.pick(['02', upTo(random, 13)])}-${random.pick(['29', '31', upTo(random, 32)])}`;
};
const timestamp = (random) => {
  const clock = `${upTo(random, 24)}:${upTo(random, 60)}:${upTo(random, 60)}`;
  const zone = random.pick(['', '', 'Z', `+${upTo(random, 16)}`, `-${upTo(random, 16)}:${upTo(random, 60)}`]);
  return `${date(random)}${random.pick([' ', 'T'])}${clock}${random.pick(['', `.${digits(random, 7)}`])}${zone}`;
};
const SPELLINGS = {
  smallint: decimal,
  bigint: decimal,
  'numeric(6.2)': decimal,
  'numeric(18.4)': decimal,
  float4: decimal,
  float8: decimal,
  boolean: (random) => random.pick(['true', 'FALSE', 'True', 't', 'F', '1', '0', 'no', 'falsk', '\x11']),
  date,
  timestamp,
  'timestamp(2)': timestamp,
  timestamptz: timestamp,
};

for (const [type, spell] of Object.entries(SPELLINGS)) {
  test.serial(`the kernel reads ${type} as the rules do, in a key and in a field`, async (t) => {
    const random = new Random(SEED);
    const slipped = (text, at) => text.slice(0, at) + random.text(random.below(2), '09.-: Tx') + text.slice(at + 1);
    const value = () => (random.chance(0.2) ? slipped(spell(random), random.below(26)) : spell(random));
    for (const [definition, options, timeZone] of [
      [`id int key, v ${type}`, {}, 'UTC'],
      [`v ${type} key, id int`, {}, 'Asia/Tokyo'],
      [`id int key, v ${type}`, { decimal: 'comma' }, 'UTC'],
    ]) {
      const file = `id;v\n${Array.from({ length: 500 * EFFORT }, (_, id) => `${id};${value()}\n`).join('')}`;
      // A slip can leave a year of two digits, for which the whole file is refused unless the order is stated.
      const stated = { ...options, format: 'H', dateOrder: 'ymd', onError: 'skip', onDuplicate: 'skip' };
      const load = () => outcomeOf(file, stated, { timeZone }, definition);
      const expected = await withoutKernel(load);
      t.true(expected.count > 1, `nothing was loaded into (${definition})`);
      t.deepEqual(await load(), expected, `(${definition}), seed ${SEED}`);
    }
  });
}

test.serial('arbitrary bytes are loaded or refused, and leave no file behind', async (t) => {
  const random = new Random(SEED);
  const starts = [
    '',
    'id,t\n',
    'id,t\n1,',
    '\x1f\x8b\x08\0',
    '\xff\xfe',
    '\xfe\xff',
    '\xef\xbb\xbf',
    '\xff\xfe\0\0',
    'sep=',
  ];
  for (let round = 0; round < 200 * EFFORT; round++) {
    const noise = Array.from({ length: random.below(80) }, () =>
      random.pick([random.below(256), 0x0a, 0x2c, 0x22, 0x31]),
    );
    const file = Buffer.concat([Buffer.from(random.pick(starts), 'latin1'), Buffer.from(noise)]);
    const options = { format: random.pick(['H', 'V']), onError: random.pick(['skip', 'stop']) };
    await t.notThrowsAsync(outcomeOf(file, options, { sizes: inBulk(16) }), file.toString('hex'));
  }
  t.deepEqual((await TestTable.create(host.engine, DEFINITION)).temporaryFiles, []);
});
