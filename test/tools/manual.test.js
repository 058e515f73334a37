// The manual's benchmarks, pasted with its dashes and quotes. Only the port, the paths and the counts differ.
import { symlinkSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import test from 'ava';
import { execa } from 'execa';
import { scratchDirectory } from '../support/scratch.js';
import { commandPath, startServer } from '../support/server.js';

const cwd = scratchDirectory();
let server;

async function shell(script, input = '') {
  const PATH = [cwd, dirname(process.execPath), process.env.PATH].join(delimiter);
  const env = { JAGUAR_HOME: server.home.root, PATH };
  return (await execa('bash', ['-e', '-o', 'pipefail', '-c', script], { cwd, env, input })).stdout;
}

const jag = (statements) => shell(`jag –u test –p test –d test –h 127.0.0.1:${server.port}`, statements);
const countOf = async (source) => Number((await server.query(`select count(*) ${source}`))[0].count);

test.before('Preparations', async () => {
  server = await startServer();
  for (const name of ['jag', 'jadmin', 'genrand', 'jbench']) symlinkSync(commandPath(name), join(cwd, name));
  await shell('jadmin createuser test:test');
  await jag('create table test ( key: uid char(16), value: addr char(16) );');
});
test.after.always(() => server?.stop());

test.serial('Batch Load', async (t) => {
  await shell('genrand 6000 71 && mv genrand.out 3M.txt', 'uid,v1,v2,v3\n');
  t.regex(await jag(`load file ${cwd}/3M.txt into test format H;`), /^Loaded 6000 rows in [\d.]+ ms$/);

  await shell('cat > 1000.txt', '“abcdefghij123456”,phone=“13800002222”,name=“lee”\n');
  await shell(
    'cat > mycommands.rql && jag < mycommands.rql',
    `create table test1 ( key: uid char(16), value: addr char(16) );\nload file 1000.txt into test1 format V;\nquit;\n`,
  );
  t.deepEqual(await server.query('select * from test1'), [
    { uid: 'abcdefghij123456', addr: null, phone: '13800002222', name: 'lee' },
  ]);
});

test.serial('Client single record Insert, and Concurrent request performance', async (t) => {
  await shell(`jbench –r “100:0:0” | tee –a test.log
    jbench –r “50:0:0” –c 4 | tee –a test.log
    jbench –r “0:0:50”–c 4 | tee –a test.log
    jbench –r “10:0:40”–c 4 | tee –a test.log`);
  t.is(await countOf('from jbench'), 100 + 4 * 50 + 4 * 10);
});

test.serial('Join Performance', async (t) => {
  await shell('genrand 5000 71 && mv genrand.out 5M1.txt', 'uid,v1,v2,v3\n');
  await shell('for n in 2 3; do genrand 5000 71; mv genrand.out 5M$n.txt; done');
  const setUp = [1, 2, 3].map(
    (n) => `create table t${n} ( key: uid char(32), value: v1 char(16), v2 char(16), v3 char(16) );
      load file ${cwd}/5M${n}.txt into t${n} format H;\n`,
  );
  t.regex(await jag(`${setUp.join('')}select * join ( t1, t2, t3 ) limit 10;`), /\(10 rows, [\d.]+ ms\)$/);
  t.is(await countOf('join ( t1, t2, t3 )'), 5000);
});
