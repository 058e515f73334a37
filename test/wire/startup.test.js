import test from 'ava';
import { sharedServer, wireClient } from '../support/shared-server.js';
import {
  errorOf,
  GSS_REQUEST,
  int32,
  message,
  query,
  rowsOf,
  SSL_REQUEST,
  startup,
  typesOf,
  WireClient,
} from '../support/wire-client.js';

const server = await sharedServer();
const { port, user, password, database } = server.connection;

async function refusalOf(...messages) {
  const client = await WireClient.open(port);
  return errorOf(await client.send(...messages).untilClosed());
}

test('requests for GSS and TLS can both come before the startup message', async (t) => {
  const client = await WireClient.open(port);
  t.teardown(() => client.destroy());
  t.is(String(await client.send(GSS_REQUEST).bytes(1)), 'N');
  t.is(String(await client.send(SSL_REQUEST).bytes(1)), 'N');
  t.regex(typesOf(await client.send(startup({ user, database })).authenticate(password)), /^RRS+KZ$/);
});

test('a client may wait to be asked for its first SCRAM message', async (t) => {
  const client = await WireClient.open(port);
  t.teardown(() => client.destroy());
  await client.send(startup({ user, database })).next();
  t.deepEqual((await client.send(message('p', 'SCRAM-SHA-256', int32(-1))).next()).body, int32(11));
  const challenge = await client.send(message('p', Buffer.from('n,,n=,r=clientnonce'))).next();
  t.regex(challenge.body.toString('latin1', 4), /^r=clientnonce.+,s=.+,i=4096$/);
});

test('an error that names a table also names its schema', async (t) => {
  const client = await wireClient(t, server);
  const { body } = errorOf(await client.query('create table t (k int primary key); insert into t values (1), (1)'));
  t.regex(String(body), /\0tt\0.*\0spublic\0/s);
});

test('asking twice for one kind of encryption ends the connection', async (t) => {
  const client = await WireClient.open(port);
  await client.send(SSL_REQUEST).bytes(1);
  t.like(errorOf(await client.send(SSL_REQUEST).untilClosed()), { severity: 'FATAL', code: '08P01' });
});

test('a newer minor version and unknown extensions are negotiated down', async (t) => {
  const client = await WireClient.open(port);
  t.teardown(() => client.destroy());
  const negotiation = await client.send(startup({ user, database, '_pq_.novelty': 'on' }, (3 << 16) + 2)).next();
  t.is(negotiation.type, 'v');
  t.deepEqual(negotiation.body, Buffer.concat([int32(3 << 16), int32(1), Buffer.from('_pq_.novelty\0')]));
  t.is((await client.authenticate(password)).at(-1).status, 'I');
});

test('the greeting reports the settings that drivers rely on, and SET reports a change', async (t) => {
  const client = await wireClient(t, server);
  const reported = Object.fromEntries(
    client.greeting.filter(({ type }) => type === 'S').map(({ name, value }) => [name, value]),
  );
  t.like(reported, {
    server_encoding: 'UTF8',
    client_encoding: 'UTF8',
    DateStyle: 'ISO, MDY',
    TimeZone: 'UTC',
    integer_datetimes: 'on',
    standard_conforming_strings: 'on',
  });
  t.regex(reported.server_version, /^\d+\.\d+/);
  const replies = await client.query("set time zone 'Asia/Tokyo'");
  t.like(
    replies.find(({ type }) => type === 'S'),
    { name: 'TimeZone', value: 'Asia/Tokyo' },
  );
  t.deepEqual(rowsOf(await client.query("select timestamptz '2020-01-01 00:00Z'")), [['2020-01-01 09:00:00+09']]);
});

test('settings come from the startup message and from its options', async (t) => {
  const options = '-c statement_timeout=5s --application-name=two\\ words';
  const client = await wireClient(t, server, {}, { options, TimeZone: 'Europe/Paris' });
  t.deepEqual(rowsOf(await client.query('show statement_timeout; show application_name; show timezone')), [
    ['5s'],
    ['two words'],
    ['Europe/Paris'],
  ]);
});

test('a wrong password and an unknown user cannot be told apart', async (t) => {
  const attempt = async (name) => {
    const client = await WireClient.open(port);
    const replies = await client.send(startup({ user: name, database })).authenticate('wrong');
    t.is(typesOf(replies), 'E');
    t.like(replies[0], {
      severity: 'FATAL',
      code: '28P01',
      message: `password authentication failed for user "${name}"`,
    });
    return client.challenge.split(',').slice(1);
  };
  await server.query("create user known password 'right'");
  const [known, unknown, again] = await Promise.all(['known', 'stranger', 'stranger'].map(attempt));
  t.deepEqual(again, unknown);
  t.deepEqual([unknown[0].length, unknown[1]], [known[0].length, known[1]]);
});

test('a password beyond ASCII logs in', async (t) => {
  await server.query("create user anders password 'smörgås ☃'");
  const client = await wireClient(t, server, { user: 'anders', password: 'smörgås ☃' });
  t.deepEqual(rowsOf(await client.query('select current_user')), [['anders']]);
});

test('a missing database is named, but only to someone who has logged in', async (t) => {
  const error = await t.throwsAsync(WireClient.logIn({ ...server.connection, database: 'nowhere' }), { code: '3D000' });
  t.regex(error.message, /nowhere/);
  await t.throwsAsync(WireClient.logIn({ port, user: 'nobody', password: 'x', database: 'nowhere' }), {
    code: '28P01',
  });
});

test('a query in place of the password is refused and not run', async (t) => {
  t.like(await refusalOf(startup({ user, database }), query('create table intruder (a int)')), { code: '08P01' });
  await t.throwsAsync(server.query('select * from intruder'), { code: '42P01' });
});

test('a proof for another exchange is refused', async (t) => {
  const first = Buffer.from('n,,n=,r=nonce');
  const final = Buffer.from(`c=biws,r=nonce,p=${Buffer.alloc(32).toString('base64')}`);
  const error = await refusalOf(
    startup({ user, database }),
    message('p', 'SCRAM-SHA-256', int32(first.length), first),
    message('p', final),
  );
  t.like(error, { code: '08P01', message: 'the SCRAM response does not belong to this exchange' });
});

for (const [what, bytes, code, pattern] of [
  ['an HTTP request', Buffer.from('GET / HTTP/1.1\r\n\r\n'), '08P01', /invalid length/],
  ['a huge startup message', int32(2 ** 31 - 1), '08P01', /limit is 10000/],
  ['protocol 2', startup({ user }, 2 << 16), '0A000', /protocol 2\.0/],
  ['a startup message with no user', startup({ database }), '28000', /no user/],
  ['a startup message with no end', message('', int32(3 << 16), 'user', user), '08P01', /has no end/],
  ['a replication connection', startup({ user, replication: 'database' }), '0A000', /replication/],
  ['an option that is no setting', startup({ user, options: '-x' }), '42601', /"-x"/],
  [
    'another SASL mechanism',
    Buffer.concat([startup({ user }), message('p', 'PLAIN', int32(0))]),
    '08P01',
    /SCRAM-SHA-256/,
  ],
]) {
  test(`${what} is refused with the reason`, async (t) => {
    const error = await refusalOf(bytes);
    t.like(error, { severity: 'FATAL', code });
    t.regex(error.message, pattern);
  });
}
