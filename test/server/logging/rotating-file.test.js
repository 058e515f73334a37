import { readdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { RotatingFile } from '#dist/server/logging/rotating-file.js';
import { scratchDirectory } from '../../support/scratch.js';

const contents = (directory) =>
  Object.fromEntries(readdirSync(directory).map((name) => [name, readFileSync(join(directory, name), 'utf8')]));

test('full files move back, and the oldest go', (t) => {
  const directory = scratchDirectory();
  const file = new RotatingFile(join(directory, 'log'));
  file.reopen({ sizeBytes: 4, fileCount: 3 });
  for (const letter of 'abcdefg') file.write(`${letter}\n`);
  t.deepEqual(contents(directory), { log: 'g\n', 'log.1': 'e\nf\n', 'log.2': 'c\nd\n' });

  file.reopen({ sizeBytes: 4, fileCount: 1 });
  file.write('a long line\n');
  t.deepEqual(contents(directory), { log: 'a long line\n' });
});

test('reopening lets go of a file that was moved away', (t) => {
  const directory = scratchDirectory();
  const file = new RotatingFile(join(directory, 'log'));
  file.write('old\n');
  renameSync(join(directory, 'log'), join(directory, 'moved'));
  file.reopen({ sizeBytes: 100, fileCount: 2 });
  file.write('new\n');
  t.deepEqual(contents(directory), { log: 'new\n', moved: 'old\n' });
});
