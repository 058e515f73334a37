import { chmodSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { applyChange, entryChange, noatimeChange } from '#dist/provision/host/fstab.js';
import { scratchDirectory } from '../../support/scratch.js';

function fstabWith(content) {
  const file = join(scratchDirectory(), 'fstab');
  writeFileSync(file, content);
  return file;
}

for (const [before, after, point = '/srv/db'] of [
  ['UUID=1 /srv/db ext4 defaults 0 2', 'UUID=1 /srv/db ext4 defaults,noatime 0 2'],
  [
    '  /dev/sdb\t/srv/db/\t xfs  rw,relatime,nofail\t0 0 # data',
    '  /dev/sdb\t/srv/db/\t xfs  rw,nofail,noatime\t0 0 # data',
  ],
  ['/dev/sdb /srv/db xfs noatime,strictatime 0 0', '/dev/sdb /srv/db xfs noatime 0 0'],
  ['/dev/sdb /srv/db xfs nodiratime 0 0', '/dev/sdb /srv/db xfs nodiratime,noatime 0 0'],
  ['/dev/sdb /srv/db xfs', '/dev/sdb /srv/db xfs defaults,noatime'],
  ['/dev/sdb /srv/db xfs noatime,nofail 0 0', '/dev/sdb /srv/db xfs noatime,nofail 0 0'],
  ['/dev/sdb /srv/my\\040db xfs defaults 0 0', '/dev/sdb /srv/my\\040db xfs defaults,noatime 0 0', '/srv/my db'],
]) {
  test(`${JSON.stringify(before)} becomes ${JSON.stringify(after)}`, (t) => {
    t.deepEqual(noatimeChange(fstabWith(`${before}\n`), point), { lineNumber: 1, before, after });
  });
}

test('comments, longer paths and devices of the same name are not the line', (t) => {
  const lines = [
    '#/dev/a /srv/db ext4 defaults',
    '/dev/b /srv/db2 ext4 defaults',
    '/srv/db /other none bind',
    '/dev/c none swap sw',
  ];
  t.is(noatimeChange(fstabWith(lines.join('\n')), '/srv/db'), undefined);
});

test('only that line changes, byte for byte, and the backup and the mode are kept', (t) => {
  const content = (options) =>
    Buffer.from(`# caf\xe9\r\n/dev/a / ext4 defaults 0 1\n/dev/b /srv/db xfs ${options} 0 2`, 'latin1');
  const file = fstabWith(content('defaults'));
  chmodSync(file, 0o640);
  const backup = applyChange(file, noatimeChange(file, '/srv/db'));
  t.deepEqual(readFileSync(file), content('defaults,noatime'));
  t.deepEqual(readFileSync(backup), content('defaults'));
  t.is(statSync(file).mode & 0o777, 0o640);
});

test('an entry is added once, whether or not the file ends its last line', (t) => {
  for (const start of ['', '/dev/a / ext4 defaults', '/dev/a / ext4 defaults\n']) {
    const [file, line] = [fstabWith(start), 'a:/jaguar /mnt/jaguar glusterfs noatime 0 0'];
    applyChange(file, entryChange(file, '/mnt/jaguar', line));
    t.is(readFileSync(file, 'utf8'), `${start && `${start.trimEnd()}\n`}${line}\n`);
    t.like(entryChange(file, '/mnt/jaguar', line), { before: line, after: line });
  }
});
