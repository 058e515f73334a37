import test from 'ava';
import { EFFORT, Random, SEED } from '../support/random.js';
import { sharedServer, wireClient } from '../support/shared-server.js';
import * as wire from '../support/wire-client.js';

// The shared server fails this file if any input causes an internal error or kills a thread.
const server = await sharedServer(
  { RAY_LOG_LEVEL: 0 },
  "create table t (k int primary key, v text); create user fuzzer password 'x'",
);
const account = { ...server.connection, user: 'fuzzer', password: 'x' };

const ODD_NUMBERS = [0, 1, 3, 4, 5, -1, -2, 255, 65_535, 10_001, 2 ** 30, 2 ** 31 - 1, 2 ** 31];
const OIDS = [
  0, 16, 17, 18, 19, 20, 21, 23, 25, 26, 700, 701, 705, 1007, 1009, 1042, 1043, 1082, 1114, 1184, 1186, 1700, 2205,
  2950,
];
const STATEMENTS = [
  'select $1',
  'select * from t where k = $1',
  'select * from generate_series(1, 5)',
  'upsert into t values (1, $1)',
  'copy t from stdin',
  'copy t to stdout',
  'begin',
  'commit',
  'rollback',
  'discard all',
  'show tables',
  '',
];

const randomBytes = (random, length) =>
  Buffer.from(Array.from({ length }, () => random.pick([0, 0, 0, 1, 255, random.below(256)])));

function damage(random, original) {
  const bytes = Buffer.from(original);
  const at = random.below(bytes.length);
  switch (random.below(4)) {
    case 0:
      return bytes.fill(random.below(256), at, at + 1);
    case 1:
      wire.int32(random.pick(ODD_NUMBERS)).copy(bytes, at);
      return bytes;
    case 2:
      return bytes.subarray(0, at);
    default:
      return Buffer.concat([bytes.subarray(0, at), randomBytes(random, random.below(12)), bytes.subarray(at)]);
  }
}

function randomMessage(random) {
  const name = () => random.pick(['', '', '', 'a']);
  const value = () => random.pick([null, '1', 'x', randomBytes(random, random.pick([1, 2, 4, 8, 10, 12, 16, 28]))]);
  const formats = () => random.pick([[], [1], [1], [0, 1]]);
  const parse = () =>
    wire.parse(random.pick(STATEMENTS), { name: name(), oids: random.pick([[], [random.pick(OIDS)]]) });
  const bind = () =>
    wire.bind(random.pick([[], [value()]]), {
      portal: name(),
      statement: name(),
      formats: formats(),
      resultFormats: formats(),
    });
  return random.pick([
    parse,
    bind,
    () =>
      Buffer.concat([
        wire.SYNC,
        wire.parse('select $1', { oids: [random.pick(OIDS)] }),
        wire.bind([value()], { formats: formats(), resultFormats: formats() }),
        wire.execute(),
      ]),
    () => wire.describe(random.pick(['S', 'P']), name()),
    () => wire.close(random.pick(['S', 'P']), name()),
    () => wire.execute(name(), random.pick([0, 1, -1])),
    () => wire.query(random.pick(STATEMENTS)),
    () => wire.copyData(random.pick(['2\tb\n', randomBytes(random, 20)])),
    () => random.pick([wire.FLUSH, wire.COPY_DONE, wire.message('f', 'no')]),
    () => wire.SYNC,
  ])();
}

/** Sends the bytes and hangs up. The server must then close too. */
async function sendAndLeave(client, bytes) {
  client.socket.end(bytes).resume();
  if (!client.socket.destroyed) await new Promise((resolve) => client.socket.once('close', resolve));
}

test('damaged logins never get in and never harm the server', async (t) => {
  const random = new Random(SEED);
  const first = Buffer.from('n,,n=,r=nonce');
  const login = [
    wire.GSS_REQUEST,
    wire.SSL_REQUEST,
    wire.startup({ user: 'fuzzer', database: 'test', options: '-c a=b' }),
    wire.message('p', 'SCRAM-SHA-256', wire.int32(first.length), first),
    wire.message('p', Buffer.from(`c=biws,r=nonce,p=${Buffer.alloc(32).toString('base64')}`)),
    wire.query('create table intruder (a int)'),
  ];
  for (let round = 0; round < 200 * EFFORT; round++) {
    const messages = random.chance(0.1) ? [wire.cancelRequest(round, round)] : login.slice(random.below(3));
    const victim = random.below(messages.length);
    await sendAndLeave(
      await wire.WireClient.open(server.port),
      Buffer.concat(messages.with(victim, damage(random, messages[victim]))),
    );
  }
  await t.throwsAsync(server.query('select * from intruder'), { code: '42P01' });
});

test('damaged framing after login never harms the server', async (t) => {
  const random = new Random(SEED + 1);
  const bystander = await wireClient(t, server);
  for (let round = 0; round < 50 * EFFORT; round++) {
    const messages = Array.from({ length: 10 }, () => randomMessage(random));
    await sendAndLeave(await wire.WireClient.logIn(account), damage(random, Buffer.concat(messages)));
  }
  t.deepEqual(wire.rowsOf(await bystander.query('select 1')), [['1']]);
});

test('a session survives any order of whole messages, whatever is in them', async (t) => {
  const random = new Random(SEED + 2);
  const client = await wireClient(t, server, account);
  for (let round = 0; round < 150 * EFFORT; round++) {
    const messages = Array.from({ length: 12 }, () => {
      const message = randomMessage(random);
      // A damaged CopyFail may end the connection, as it does in PostgreSQL.
      const isDamaged = message.length > 5 && message[0] !== 0x66 && random.chance(0.2);
      return isDamaged ? wire.message(String.fromCharCode(message[0]), damage(random, message.subarray(5))) : message;
    });
    client.send(...messages, wire.COPY_DONE, wire.SYNC, wire.query('rollback'), wire.query(`select 'round ${round}'`));
    let replies;
    do replies = await client.until('Z');
    while (replies.at(-1)?.type === 'Z' && wire.rowsOf(replies)[0]?.[0] !== `round ${round}`);
    t.is(replies.at(-1)?.status, 'I', `round ${round}: ${wire.errorOf(replies)?.message}`);
  }
});
