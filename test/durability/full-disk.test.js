import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { execaSync } from 'execa';
import { requires } from '../support/requires.js';
import { scratchDirectory } from '../support/scratch.js';
import { startServer, until } from '../support/server.js';

const UNSHARE = process.getuid() === 0 ? ['--mount'] : ['--mount', '--map-root-user'];
const canMount =
  execaSync('unshare', [...UNSHARE, 'mount', '-t', 'tmpfs', 'none', scratchDirectory()], { reject: false }).exitCode ===
  0;

/** A real filesystem of 8 MB. It is mounted in a namespace of its own, which goes away with this process. */
async function smallFilesystem() {
  const directory = scratchDirectory();
  const holder = spawn('unshare', [
    ...UNSHARE,
    'sh',
    '-c',
    'mount -t tmpfs -o size=8m none "$0" && echo mounted && exec cat',
    directory,
  ]);
  await once(holder.stdout, 'data');
  return { path: `/proc/${holder.pid}/root${directory}`, unmount: () => holder.stdin.end() };
}

if (requires({ 'the right to mount a tmpfs with unshare': canMount })) {
  test('on a full disk writes fail clearly, reads go on, also after a restart, and writing resumes with room', async (t) => {
    const disk = await smallFilesystem();
    t.teardown(disk.unmount);
    const server = await startServer({ DATA_DIRECTORY: join(disk.path, 'data') });
    t.teardown(() => server.stop());
    await server.query(`create table t ( key: id int, value: s text ); insert into t values (0, 'flushed')`);
    await server.query('checkpoint');
    const segments = () => readdirSync(join(disk.path, 'data', 'segments'));
    const segmentsBefore = segments();
    const ballast = join(disk.path, 'ballast');
    t.throws(() => writeFileSync(ballast, Buffer.alloc(8 * 2 ** 20)), { code: 'ENOSPC' });

    let count = 1;
    const insert = () => server.query('insert into t values ($1, $2)', [count, 'x'.repeat(3000)]).then(() => ++count);
    const rowCount = async () => Number((await server.query('select count(*) from t'))[0].count);
    const fill = async () => {
      for (let i = 0; i < 1000; i++) await insert();
    };
    await t.throwsAsync(fill, { code: '53100', message: /the disk is full/ });
    await t.throwsAsync(server.query('insert into t select n, md5(n::text) from generate_series(5000, 60000) n'), {
      code: '53100',
    });
    await t.throwsAsync(server.query('checkpoint'), { code: '53100' });
    await until(() => segments().length === segmentsBefore.length);
    t.is(await rowCount(), count);

    await server.kill();
    t.throws(() => writeFileSync(ballast, Buffer.alloc(8 * 2 ** 20)), { code: 'ENOSPC' });
    await server.start();
    t.is(await rowCount(), count);
    await t.throwsAsync(insert, { message: /no space left/ });

    rmSync(ballast);
    await until(() => insert().catch(() => false));
    await server.query('checkpoint');
    await server.restart();
    t.is(await rowCount(), count);
    t.deepEqual(await server.query('check database'), []);
  });
}
