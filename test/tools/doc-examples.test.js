import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import test from 'ava';
import { execa } from 'execa';
import { examplesOf } from '../support/doc-examples.js';
import { scratchDirectory } from '../support/scratch.js';
import { commandPath, startServer } from '../support/server.js';

const cwd = scratchDirectory();
const bin = scratchDirectory();
let server;

test.before(async () => {
  server = await startServer();
  for (const name of ['jag', 'jadmin', 'genrand', 'jbench', 'reqlicense', 'jaguar-license']) {
    symlinkSync(commandPath(name), join(bin, name));
  }
});
test.after.always(() => server?.stop());

function shell(script, options) {
  const PATH = [bin, dirname(process.execPath), process.env.PATH].join(delimiter);
  return execa('sh', ['-c', `exec 2>&1\n${script}`], { cwd, env: { ...server.env, PATH }, input: '', ...options });
}

for (const page of ['shell.md', 'tools.md']) {
  test.serial(`the sessions in ${page} print what they show, where … stands for any text`, async (t) => {
    for (const step of examplesOf(page, 'console').join('').split(/^\$ /m).slice(1)) {
      const [command, ...printed] = step.trimEnd().split('\n');
      const pattern = printed
        .join('\n')
        .replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')
        .replaceAll('…', '.+');
      t.regex((await shell(command, { reject: false })).stdout, new RegExp(`^${pattern}$`), command);
    }
  });
}

test.serial('the commands in tools.md and licences.md succeed', async (t) => {
  t.is((await shell(`set -e\n${examplesOf('tools.md', 'sh')[0]}`)).stdout.match(/operations by/g).length, 3);
  t.regex((await shell(`set -e\n${examplesOf('licences.md', 'sh')[0]}`)).stdout, /Status: +valid$/);
});

test.serial('the Node examples in clients.md run against the installed package', async (t) => {
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(fileURLToPath(new URL('../..', import.meta.url)), join(cwd, 'node_modules/jaguar-keyed-tables'));
  await server.query(`drop table people; ${examplesOf('clients.md', 'sql')[0]}`);
  for (const example of examplesOf('clients.md', 'js')) {
    writeFileSync(join(cwd, 'example.mjs'), example.replace('8888', server.port));
    t.is((await shell('node example.mjs')).stdout, 'Joe is 35');
  }
});
