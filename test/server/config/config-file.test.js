import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import test from 'ava';
import { parseSettings, readSettings, withSettings } from '#dist/server/config/config-file.js';
import { ConfigError, readValues } from '#dist/server/config/config-lines.js';
import { resolveHome } from '#dist/server/config/home.js';
import { SETTING_NAMES } from '#dist/server/config/schema.js';
import { EFFORT, Random, SEED } from '../../support/random.js';
import { scratchDirectory } from '../../support/scratch.js';

const home = resolveHome('/srv/jaguar');
const projectFile = (path) => readFileSync(new URL(`../../../${path}`, import.meta.url), 'utf8');
const TEMPLATE = projectFile('conf/jaguar.conf');

test('the shipped file shows every setting at its default', (t) => {
  const uncommented = TEMPLATE.replace(/^#(?=[A-Z_]+=)/gm, '');
  t.deepEqual(parseSettings(uncommented, home), parseSettings('', home));
  t.deepEqual(uncommented.match(/^[A-Z_]+(?==)/gm).sort(), [...SETTING_NAMES].sort());
});

test('the docs describe every setting', (t) => {
  const page = projectFile('docs/configuration.md');
  t.deepEqual(
    SETTING_NAMES.filter((name) => !page.includes(`\`${name}\``)),
    [],
  );
});

test('keys match in any case, comments and quotes are understood, and the last line wins', (t) => {
  const text =
    'port = 1\n  # note\nPort=9000 # ours\nload_directory="in #1"\nrequire_mount=‘Yes’\nRAY_LOG_LEVEL=9\nRAY_LOG_LEVEL=\n';
  t.like(parseSettings(text, home), {
    PORT: 9000,
    LOAD_DIRECTORY: '/srv/jaguar/in #1',
    REQUIRE_MOUNT: true,
    RAY_LOG_LEVEL: 3,
  });
});

test('a file reads the same however an editor saved it', (t) => {
  const saved = resolveHome(scratchDirectory());
  mkdirSync(saved.confDirectory);
  const text = 'PORT=9000\nLOAD_DIRECTORY=/données';
  const utf16 = () => Buffer.from(`\ufeff${text}`, 'utf16le');
  for (const content of [
    `\ufeff${text}`,
    text.replace('\n', '\r\n'),
    text.replace('\n', '\r'),
    utf16(),
    utf16().swap16(),
  ]) {
    writeFileSync(saved.configFile, content);
    t.like(readSettings(saved), { PORT: 9000, LOAD_DIRECTORY: '/données' });
    t.is(readValues(saved.configFile).get('PORT'), '9000');
  }
});

test('a legacy code page is harmless in a comment, and refused in a value', (t) => {
  const saved = resolveHome(scratchDirectory());
  mkdirSync(saved.confDirectory);
  writeFileSync(saved.configFile, '# réglages\nLOAD_DIRECTORY=/données', 'latin1');
  t.throws(() => readSettings(saved), { message: /conf: line 2: the value of LOAD_DIRECTORY is not UTF-8/ });
});

test('every bad line is reported with its number and the mend', (t) => {
  const error = t.throws(() =>
    parseSettings('PORT=80000\nHASHJOIN_BUFER_SIZE=1\nnonsense\nCLUSTER_MODE=maybe\nDATA_DIRECTORY="open', home),
  );
  t.deepEqual(error.message.split('\n  '), [
    '/srv/jaguar/conf/jaguar.conf has errors:',
    'line 2: there is no setting "HASHJOIN_BUFER_SIZE"; did you mean HASHJOIN_BUFFER_SIZE?',
    'line 3: expected KEY=value, found "nonsense"',
    'line 5: the quotes around the value of DATA_DIRECTORY do not match',
    'line 1: PORT must be a whole number from 1 to 65535, not "80000"',
    'line 4: CLUSTER_MODE must be yes or no, not "maybe"',
  ]);
});

for (const [text, message] of [
  ['TLS_CERT_FILE=a', /go together/],
  ['REQUIRE_TLS=yes', /needs TLS_CERT_FILE/],
  ['CLUSTER_MODE=yes', /needs ETCD_ENDPOINTS/],
  ['ETCD_ENDPOINTS=http://a:2379', /CLUSTER_MODE is not/],
  ['METRICS_PORT=8888', /must differ/],
  ['SCRATCH_DIRECTORY=.', /must not hold/],
  ['SCRATCH_DIRECTORY=data', /must not hold/],
  ['DATA_DIRECTORY=~/data', /line 1: .* not expanded/],
  ['LOAD_DIRECTORY=$HOME/in', /line 1: .* not expanded/],
  ['LISTEN_ADDRESS=300.1.1.1', /IP address or host name/],
]) {
  test(`${text} is refused`, (t) => t.throws(() => parseSettings(text, home), { message }));
}

test('changing settings keeps the rest of the file', (t) => {
  const text = '# ours\nport=1\n#LOAD_DIRECTORY=\nCACHE_SIZE=5\nPORT=2';
  const changed = withSettings(text, { PORT: 3, LOAD_DIRECTORY: '/a #b', CACHE_SIZE: undefined, REQUIRE_MOUNT: true });
  t.is(changed, '# ours\nPORT=3\n#LOAD_DIRECTORY=\nLOAD_DIRECTORY="/a #b"\nREQUIRE_MOUNT=yes\n');
});

test('any value is either written so that it reads back, or refused', (t) => {
  const random = new Random(SEED);
  for (let round = 0; round < 500 * EFFORT; round++) {
    const value = random.text(1 + random.below(6), 'a #="\'‘’\n\r\t');
    try {
      t.is(parseSettings(withSettings(TEMPLATE, { LICENSE_ISSUER: value }), home).LICENSE_ISSUER, value);
    } catch (error) {
      t.regex(error.message, /cannot be written/);
    }
  }
});

test('random text gives settings or a short ConfigError, never anything else', (t) => {
  const random = new Random(SEED);
  const values = [
    '',
    '0',
    '1',
    '-1',
    '1e9',
    '0.5',
    '9'.repeat(400),
    'yes',
    '"',
    '\0',
    'http://[',
    'http://a',
    '::',
    '..',
    '__proto__',
    'x'.repeat(5000),
  ];
  const line = () =>
    `${random.pick([...SETTING_NAMES, ...values])}${random.pick(['=', '=', '=', ' ', '=='])}${random.pick(values)}`;
  for (let round = 0; round < 1000 * EFFORT; round++) {
    try {
      t.true(Number.isInteger(parseSettings(Array.from({ length: random.below(4) }, line).join('\n'), home).PORT));
    } catch (error) {
      t.true(error instanceof ConfigError && error.message.length < 2000, error.stack);
    }
  }
});
