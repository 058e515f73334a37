import { isUtf8 } from 'node:buffer';
import { isDeepStrictEqual } from 'node:util';
import test from 'ava';
import pg from 'pg';
import { parseBinary } from '#dist/types/binary-input.js';
import { byteParser, checkTextBytes } from '#dist/types/byte-input.js';
import { ByteWriter } from '#dist/types/byte-writer.js';
import { storageClassOf } from '#dist/types/data-type.js';
import { canonicalTimeZone } from '#dist/types/datetime/time-zone.js';
import { SqlError } from '#dist/types/sql-error.js';
import { parseText } from '#dist/types/text-input.js';
import { formatText } from '#dist/types/text-output.js';
import { typeFromName } from '#dist/types/type-names.js';
import { typeLength, typeModifier, typeOid } from '#dist/types/type-oids.js';
import { toStored } from '#dist/types/value.js';
import { VectorBuilder } from '#dist/types/vector-builder.js';
import { rowWriter, valueWriter } from '#dist/types/wire-writers.js';
import { POSTGRES_BIN, startPostgres } from '../support/postgres.js';
import { EFFORT, Random, SEED } from '../support/random.js';
import { requires } from '../support/requires.js';
import { INPUTS } from './input-samples.js';

const UTC = { timeZone: 'UTC' };
const NEW_YORK = { timeZone: 'America/New_York' };

function typeNamed(sql) {
  if (sql.endsWith('[]')) return { kind: 'array', element: typeNamed(sql.slice(0, -2)) };
  return typeFromName(sql.replace(/\(.*/, ''), (sql.match(/\d+/g) ?? []).map(Number));
}

/** The result, or the SQLSTATE. Any other error is a fault. */
function attempt(work) {
  try {
    return work();
  } catch (error) {
    if (error instanceof SqlError) return error.code;
    throw error;
  }
}

function written(write) {
  const out = new ByteWriter(1);
  write(out);
  return out.written();
}

const binaryOf = (type, value) => written((out) => valueWriter(type, 'binary')(out, value, UTC));

function randomFloats(random, count) {
  const view = new DataView(new ArrayBuffer(8));
  return Array.from({ length: count }, (_, i) => {
    for (const at of [0, 4]) view.setUint32(at, random.below(2 ** 32));
    const whole = Math.round(random.next() * 10 ** (6 + random.below(18)));
    return String([view.getFloat64(0), view.getFloat32(0), whole, random.below(2 ** 24) / 8][i % 4]);
  });
}

const RANDOM_FLOATS = randomFloats(new Random(SEED), 2000 * EFFORT);
const inputsOf = (name) =>
  ['real', 'double precision'].includes(name) ? [...INPUTS[name], ...RANDOM_FLOATS] : INPUTS[name];

if (requires({ PostgreSQL: POSTGRES_BIN })) {
  let postgres;
  let client;

  test.before(async () => {
    postgres = await startPostgres();
    client = new pg.Client(postgres.connection);
    await client.connect();
    // This reads a text as COPY does, with the column's modifier, and gives both forms of the value.
    await client.query(`
      create function forms(input text, type regtype, modifier int) returns text language plpgsql as $$
      declare t pg_type; value text; result text;
      begin
        select * into t from pg_type where oid = type;
        value := format('%s(%L::cstring%s)', t.typinput, input,
          case (select pronargs from pg_proc where oid = t.typinput) when 3 then format(', %s, %s', t.typelem, modifier) end);
        if t.typcategory = 'A' then value := format('%L::%s', input, type); end if;
        execute format('select concat(%s, '' '', encode(%s(%1$s), ''hex''))', value, t.typsend) into result;
        return result;
      exception when others then return sqlstate;
      end $$`);
  });
  test.after.always(async () => {
    await client?.end();
    await postgres?.stop();
  });

  for (const name of Object.keys(INPUTS)) {
    test.serial(`${name} is read, printed and sent as PostgreSQL does`, async (t) => {
      const type = typeNamed(name);
      const texts = inputsOf(name);
      await client.query(`set time zone '${NEW_YORK.timeZone}'`);
      const [field] = (await client.query(`select null::${name}`)).fields;
      t.deepEqual(
        [typeOid(type), typeLength(type), typeModifier(type)],
        [field.dataTypeID, field.dataTypeSize, field.dataTypeModifier],
      );

      const sql = 'select forms(input, $2::oid, $3) from unnest($1::text[]) input';
      const { rows } = await client.query(sql, [texts, field.dataTypeID, field.dataTypeModifier]);
      const differences = texts.flatMap((text, i) => {
        const actual = attempt(() => {
          const value = parseText(type, text, NEW_YORK);
          return `${formatText(type, value, NEW_YORK)} ${binaryOf(type, value).toString('hex')}`;
        });
        return actual === rows[i].forms ? [] : [`${JSON.stringify(text)}: ${actual}, not ${rows[i].forms}`];
      });
      t.deepEqual(differences, []);
    });
  }

  test.serial('time zones and float digits are set as in PostgreSQL', async (t) => {
    const moment = parseText({ kind: 'timestamptz' }, '2024-07-01 12:00Z', UTC);
    for (const zone of [
      'utc',
      'europe/berlin',
      'Asia/Kathmandu',
      '-8',
      '5.5',
      'GMT-05:00',
      '+03:30',
      'Etc/GMT+2',
      'EST5EDT',
    ]) {
      await client.query(`set time zone '${zone}'`);
      const { rows } = await client.query(
        "select current_setting('timezone') zone, timestamptz '2024-07-01 12:00Z'::text shown",
      );
      const timeZone = canonicalTimeZone(zone);
      t.deepEqual({ zone: timeZone, shown: formatText({ kind: 'timestamptz' }, moment, { timeZone }) }, rows[0]);
    }
    for (const extraFloatDigits of [0, -3, -15, 3]) {
      await client.query(`set extra_float_digits = ${extraFloatDigits}`);
      const { rows } = await client.query('select (1e6::float8 / 3)::text as shown');
      t.is(formatText({ kind: 'double' }, 1e6 / 3, { ...UTC, extraFloatDigits }), rows[0].shown);
    }
  });
}

/** The samples, and each with one character changed, dropped or added. */
function withMistakes(random, texts) {
  const mistake = (text) => {
    const characters = [...text];
    characters.splice(
      random.below(characters.length + 1),
      random.below(2),
      random.text(random.below(2), '0159-+.: TZe{",'),
    );
    return characters.join('');
  };
  return texts.flatMap((text) => [text, ...Array.from({ length: 6 * EFFORT }, () => mistake(text))]);
}

for (const name of Object.keys(INPUTS)) {
  const type = typeNamed(name);

  test(`${name} is read from bytes and written from vectors as it is from strings and values`, (t) => {
    const differences = [];
    let values = 0;
    for (const settings of [UTC, NEW_YORK]) {
      const parse = byteParser(type, settings);
      for (const text of withMistakes(new Random(SEED), INPUTS[name])) {
        const bytes = Buffer.from(`1-${text}.9`);
        const expected = attempt(() => [parseText(type, text, settings)]);
        const stored = attempt(() => [parse(bytes, 2, bytes.length - 2)]);
        if (!Array.isArray(expected)) {
          if (stored !== expected) differences.push(text);
          continue;
        }
        const [value] = expected;
        const builder = VectorBuilder.of(storageClassOf(type));
        builder.append(stored[0]);
        const binary = binaryOf(type, value);
        const shown = formatText(type, value, settings);
        const agrees =
          isDeepStrictEqual(stored, [toStored(type, value)]) &&
          isDeepStrictEqual(parseBinary(type, binary, 0, binary.length), value) &&
          written((out) => rowWriter(type, 'binary')(out, builder.vector(), 0, settings)).equals(binary) &&
          written((out) => rowWriter(type, 'text')(out, builder.vector(), 0, settings)).toString() === shown &&
          written((out) => valueWriter(type, 'text')(out, value, settings)).toString() === shown;
        if (!agrees) differences.push(text);
        values++;
      }
    }
    t.deepEqual(differences, []);
    t.true(values > 10);
  });

  test(`damaged binary ${name} is refused or read, and never faults`, (t) => {
    const random = new Random(SEED);
    const forms = INPUTS[name]
      .map((text) => attempt(() => binaryOf(type, parseText(type, text, UTC))))
      .filter(Buffer.isBuffer);
    t.notThrows(() => {
      for (let i = 0; i < 200 * EFFORT; i++) {
        const bytes = Buffer.from(random.pick(forms));
        bytes[random.below(bytes.length)] = random.pick([0, 1, 0x7f, 0x80, 0xff]);
        const end = random.chance(0.2) ? random.below(bytes.length) : bytes.length;
        attempt(() => formatText(type, parseBinary(type, bytes, 0, end), NEW_YORK));
      }
    });
  });
}

test('text is accepted exactly when it is UTF-8 with no zero byte', (t) => {
  const random = new Random(SEED);
  const edges = [
    0, 0x41, 0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0, 0xc2, 0xdf, 0xe0, 0xed, 0xef, 0xf0, 0xf4, 0xf5,
  ];
  const wrong = Array.from({ length: 5000 * EFFORT }, () =>
    Buffer.from(Array.from({ length: 1 + random.below(4) }, () => random.pick(edges))),
  ).filter((bytes) => {
    const expected = isUtf8(bytes) && !bytes.includes(0) ? bytes.length : '22021';
    const decoded = attempt(() => Buffer.byteLength(parseBinary({ kind: 'text' }, bytes, 0, bytes.length)));
    return decoded !== expected || attempt(() => checkTextBytes(bytes, 0, bytes.length)) !== expected;
  });
  t.deepEqual(wrong, []);
});

test('a length counts characters, and only spaces may be cut to fit it', (t) => {
  const check = (text) => attempt(() => checkTextBytes(Buffer.from(text), 0, Buffer.byteLength(text), 2));
  t.deepEqual(['é😀', 'é😀  ', 'é😀 x', 'abc'].map(check), [6, 6, '22001', '22001']);
});
