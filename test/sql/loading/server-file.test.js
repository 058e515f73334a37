import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { execaSync } from 'execa';
import { readServerFile } from '#dist/sql/loading/server-file.js';
import { scratchDirectory } from '../../support/scratch.js';

const root = scratchDirectory();
const loadDirectory = join(root, 'load');
mkdirSync(join(loadDirectory, 'sub'), { recursive: true });
mkdirSync(join(root, 'load-other'));
for (const path of ['load/sub/in.csv', 'load/..dots.csv', 'outside.csv', 'load-other/x.csv'])
  writeFileSync(join(root, path), path);
symlinkSync('sub/in.csv', join(loadDirectory, 'inner-link'));
symlinkSync('../outside.csv', join(loadDirectory, 'outer-link'));
symlinkSync('..', join(loadDirectory, 'up'));
symlinkSync('load', join(root, 'alias'));
execaSync('mkfifo', [join(loadDirectory, 'pipe')]);

async function read(path, access = {}) {
  let text = '';
  for await (const piece of readServerFile(path, { isAdmin: true, loadDirectory, ...access })) text += piece;
  return text;
}

test('an admin reads files under the load directory, by any path that stays there', async (t) => {
  for (const path of ['sub/in.csv', join(loadDirectory, 'sub/in.csv'), 'sub/../inner-link'])
    t.is(await read(path), 'load/sub/in.csv');
  t.is(await read('..dots.csv'), 'load/..dots.csv');
  t.is(await read('sub/in.csv', { loadDirectory: join(root, 'alias') }), 'load/sub/in.csv');
});

test('a path that leaves the directory is refused alike, whether or not its file exists', async (t) => {
  for (const path of [
    '../outside.csv',
    '../absent.csv',
    join(root, 'load-other/x.csv'),
    'outer-link',
    'up/outside.csv',
  ]) {
    await t.throwsAsync(read(path), { code: '42501', message: /is not under the server's LOAD_DIRECTORY/ }, path);
  }
});

test('without the setting or the role, the refusal says how to load from the client', async (t) => {
  for (const access of [{ isAdmin: false }, { loadDirectory: undefined }]) {
    const error = await t.throwsAsync(read('sub/in.csv', access), { code: '42501' });
    t.regex(error.fields.hint, /in jag/);
  }
});

test('what is not a regular file is refused without waiting', async (t) => {
  await t.throwsAsync(read('absent.csv'), { code: '58P01' });
  for (const path of ['pipe', 'sub']) await t.throwsAsync(read(path), { code: '42809' });
});
