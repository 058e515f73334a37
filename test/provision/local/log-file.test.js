import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { printLog } from '#dist/provision/local/log-file.js';
import { scratchDirectory } from '../../support/scratch.js';

test('the tail of a log is exact across chunks and wide characters', async (t) => {
  const file = join(scratchDirectory(), 'log');
  const lines = Array.from({ length: 5000 }, (_, index) => `${'é€'.repeat(index % 40)} ${index}`);
  for (const end of ['\n', '']) {
    writeFileSync(file, lines.join('\n') + end);
    for (const count of [0, 1, 2, 1500, 5000, 9000]) {
      const printed = [];
      await printLog(file, count, false, (line) => printed.push(line));
      t.deepEqual(printed, count === 0 ? [] : lines.slice(-count));
    }
  }
});
