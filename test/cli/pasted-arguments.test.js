import test from 'ava';
import { mendPastedArguments } from '#dist/cli/support/pasted-arguments.js';
import { printable } from '#dist/cli/support/printable.js';
import { VERSION } from '#dist/version.js';
import { runCommand } from '../support/run-command.js';

const mend = (line) => mendPastedArguments(line.split(' '));

test("the manual's dashes and quotes become plain ones", (t) => {
  t.deepEqual(mend('–u test –h 127.0.0.1:8888'), ['-u', 'test', '-h', '127.0.0.1:8888']);
  t.deepEqual(mend('–r “10000:0:0” –c 4'), ['-r', '10000:0:0', '-c', '4']);
});

test('an option stuck to a closing quote comes loose', (t) => {
  t.deepEqual(mend('–r “0:0:10000”–c 4'), ['-r', '0:0:10000', '-c', '4']);
  t.deepEqual(mend('-r ‘1:2:3’-c 4'), ['-r', '1:2:3', '-c', '4']);
});

test('a long dash before a word stands for two hyphens', (t) => {
  t.deepEqual(mend('–help —format=csv ––tls-ca -–quiet –c4'), ['--help', '--format=csv', '--tls-ca', '--quiet', '-c4']);
});

test('words that the shell split inside curly quotes are one argument again', (t) => {
  t.deepEqual(mend('–c “select ‘a b’” –q'), ['-c', 'select ‘a b’', '-q']);
});

test('dashes and quotes elsewhere are data', (t) => {
  const words = ['a–b', '–5', '–', 'select ‘x’', '‘Uyūn', '“a”b', 'it’s', '', '--', '-p'];
  for (const word of words) t.deepEqual(mendPastedArguments([word]), [word]);
});

test('what a terminal would obey is printed as an escape', (t) => {
  t.is(printable('a\x1b[2J\x07\n\t\x9b\u202eé漢'), 'a\\x1b[2J\\x07\\n\\t\\x9b\\u202eé漢');
});

for (const name of ['jag', 'genrand', 'jbench', 'reqlicense', 'jaguar-license']) {
  test(`${name} has --help and --version, and refuses an unknown option`, async (t) => {
    t.like(await runCommand(name, ['--version']), { exitCode: 0, stdout: VERSION });
    t.regex((await runCommand(name, ['--help'])).stdout, new RegExp(`^Usage: ${name} `));
    const refused = await runCommand(name, ['--nonsense']);
    t.like(refused, { exitCode: 1, stdout: '' });
    t.regex(refused.stderr, /--help/);
  });
}
