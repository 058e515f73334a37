// Random tables whose keys fit the rules of the manual's three joins, and random values for them.

const WORDS = [
  '',
  'a',
  'A',
  'ab',
  'abc',
  'a%',
  'a_c',
  'b',
  'z',
  "o'k",
  'é',
  'éa',
  'ß',
  '中',
  '中文',
  '\uffee',
  '😀',
  ' a',
];
const HUGE_INTEGERS = ['9007199254740993', '-9007199254740993', '4611686018427387904'];

export const quote = (text) => `'${text.replaceAll("'", "''")}'`;

const whole = (random, spread) => random.below(spread) - Math.floor(spread / 3);
/** Quarters are exact in every numeric type, so sums do not depend on the order of the rows. */
const quarters = (random, spread) => String(whole(random, spread) + (random.chance(0.3) ? random.below(4) / 4 : 0));
const integer = (random, spread) => String(whole(random, spread));
const word = (random, spread) => random.pick(WORDS) + (spread > WORDS.length ? random.below(spread / 10) : '');
const day = (random, spread) => new Date(Date.UTC(2000, 0, 1 + whole(random, spread))).toISOString().slice(0, 10);

/** `jaguar` is the manual's spelling. `draw` gives a value as text, out of about `spread` different ones. */
export const TYPES = [
  { family: 'number', name: 'integer', draw: integer },
  { family: 'number', name: 'integer', draw: integer },
  { family: 'number', name: 'smallint', draw: integer },
  { family: 'number', name: 'bigint', jaguar: 'int(16)', draw: integer },
  { family: 'number', name: 'numeric(9,2)', jaguar: 'float(9.2)', draw: quarters },
  { family: 'number', name: 'numeric', draw: quarters },
  { family: 'number', name: 'double precision', draw: quarters },
  { family: 'wide', name: 'bigint', draw: (r, spread) => (r.chance(0.3) ? r.pick(HUGE_INTEGERS) : integer(r, spread)) },
  { family: 'text', name: 'text', draw: word },
  { family: 'text', name: 'varchar(12)', jaguar: 'char(12)', draw: word },
  { family: 'time', name: 'date', draw: day },
  { family: 'time', name: 'timestamp', draw: (r, spread) => `${day(r, spread)} ${r.pick(['00', '00', '12'])}:00:00` },
  { family: 'boolean', name: 'boolean', draw: (random) => random.pick(['true', 'false']) },
];

export const typeIn = (random, family) => random.pick(TYPES.filter((type) => type.family === family));

/** Name, key columns, and the value columns that other tables are keyed by. */
const SHAPES = [
  ['host', ['k1', 'k2', 'k3'], ['m1', 'm2']],
  ['twin', ['k1', 'k2', 'k3'], []],
  ['pair', ['k1', 'k2'], ['m1']],
  ['head', ['k1'], []],
  ['middle', ['k2'], []],
  ['dim1', ['m1'], []],
  ['dim2', ['m1', 'm2'], []],
  ['heap', [], ['k1', 'm1']],
];

/** `spread` is roughly how many values each column takes. */
export function randomSchema(random, spread) {
  const families = ['number', 'number', 'number', 'text', 'text', 'time', 'wide'];
  const usual = Object.fromEntries(
    ['k1', 'k2', 'k3', 'm1', 'm2'].map((n) => [n, typeIn(random, random.pick(families))]),
  );
  const shared = (name) => ({ name, type: random.chance(0.8) ? usual[name] : typeIn(random, usual[name].family) });
  const tables = SHAPES.map(([name, key, links]) => {
    const own = ['v1', 'v2', `${name}3`].map((column) => ({ name: column, type: random.pick(TYPES) }));
    const columns = [...key.map(shared), ...links.map(shared), ...own].map((column, i) => {
      return { ...column, notNull: i < key.length || random.chance(0.15) };
    });
    return { name, key, columns, indexes: [] };
  });
  for (const table of tables) {
    if (table.name === 'host') table.indexes.push({ name: 'host_links', columns: ['m1', 'm2'], options: ['', ''] });
    for (let i = random.below(3); i > 0; i--) table.indexes.push(randomIndex(random, table, `${table.name}_i${i}`));
  }
  return { tables, spread };
}

function randomIndex(random, table, name) {
  const picked = Array.from({ length: 1 + random.below(3) }, () => random.pick(table.columns).name);
  const columns = [...new Set(picked)];
  const options = columns.map(() => random.pick(['', '', '', ' desc', ' nulls first', ' desc nulls last']));
  return { name, columns, options, unique: columns.length > 1 && random.chance(0.25) };
}

export function createTable({ name, key, columns }) {
  const define = (column, type) => `${column.name} ${type}${column.notNull ? ' not null' : ''}`;
  const standard = columns.map((column) => define(column, column.type.name));
  if (key.length === 0) return { sql: `create table ${name} (${standard.join(', ')})` };
  const manual = columns.map((column) => define(column, column.type.jaguar ?? column.type.name));
  return {
    sql: `create table ${name} (key: ${manual.slice(0, key.length).join(', ')}, value: ${manual.slice(key.length).join(', ')})`,
    oracle: `create table ${name} (${standard.join(', ')}, primary key (${key.join(', ')}))`,
  };
}

export function createIndex(table, { name, columns, options, unique }) {
  const parts = columns.map((column, i) => column + options[i]).join(', ');
  return { sql: `create ${unique ? 'unique ' : ''}index ${name} on ${table.name} (${parts})` };
}
