import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import test from 'ava';
import { execa } from 'execa';
import { findProgram } from '../support/find-program.js';
import { requires } from '../support/requires.js';
import { scratchDirectory } from '../support/scratch.js';
import { commandPath, startServer, until } from '../support/server.js';

const AT_PROMPT = /\njaguar>$/;
const RUN = '"$@"; echo "status $?"; read _';
/** With job control, and as one of two processes. Each Enter brings the stopped job back. */
const RUN_AS_JOB = 'set -m; "$@" | cat; while echo suspended; read _; do fg; done';
let server;

/** jag in a tmux of its own. When it ends, the screen shows its exit status. */
async function openTerminal(t, args = [], { directory = scratchDirectory(), script = RUN } = {}) {
  const history = join(directory, 'history');
  const socket = join(scratchDirectory(), 'tmux');
  const env = { ...server.env, JAGUAR_HISTORY: history, LC_ALL: 'C.UTF-8' };
  const tmux = (...words) => execa('tmux', ['-S', socket, '-f', '/dev/null', ...words], { env, cwd: directory });
  const command = ['sh', '-c', script, 'sh', process.execPath, commandPath('jag'), ...args];
  await tmux('new-session', '-d', '-x', '120', '-y', '50', ...command);
  t.teardown(() => tmux('kill-server'));

  let screen;
  const see = (pattern) =>
    until(async () => {
      screen = (await tmux('capture-pane', '-p')).stdout.trimEnd();
      return pattern.test(screen) && screen;
    }, 30_000).catch(() => Promise.reject(new Error(`the screen never matched ${pattern}:\n${screen}`)));
  const press = (...keys) => tmux('send-keys', ...keys);
  // To tmux, a semicolon that ends an argument ends the command.
  const type = (text) => tmux('send-keys', '-l', text.replace(/;$/, '\\;'));
  const enter = (text) => type(`${text}\r`);
  if (args.length === 0) await see(AT_PROMPT);
  return { directory, history, see, press, type, enter };
}

const isRunning = async (text) =>
  (await server.query('show processlist')).some((row) => row.state === 'active' && JSON.stringify(row).includes(text));

if (requires({ tmux: findProgram('tmux') })) {
  test.before(async () => {
    server = await startServer();
    await server.query("create user tom password 'tom123'");
    await server.query('create table planets (planet_name text primary key, "Moon Count" int)');
  });
  test.after.always(() => server?.stop());

  test.serial('a statement runs over several lines, and an error returns to the prompt', async (t) => {
    const terminal = await openTerminal(t);
    await terminal.enter("select 'a;");
    await terminal.see(/\n {5}'>$/);
    await terminal.enter("b' as");
    await terminal.see(/\n {5}->$/);
    await terminal.enter('two; select nothing; select 3;');
    const screen = await terminal.see(/ERROR 42703.*\njaguar>$/s);
    t.regex(screen, /\n a;\\nb\n\(1 row, [\d.]+ ms\)\nERROR/);
    await terminal.enter('quit');
    await terminal.see(/status 0$/);
  });

  test.serial('history outlives the session, joins lines and leaves passwords out', async (t) => {
    const first = await openTerminal(t);
    await first.enter("select 6 *\r7;\ralter user tom password 'tom123';");
    await first.see(/ALTER.*\njaguar>$/);
    await first.press('C-d');
    await first.see(/status 0$/);
    t.is(readFileSync(first.history, 'utf8'), 'select 6 * 7;\n');
    t.is(statSync(first.history).mode & 0o777, 0o600);

    const second = await openTerminal(t, [], { directory: first.directory });
    await second.press('Up', 'Enter');
    await second.see(/jaguar> select 6 \* 7;\n.* 42\n/s);
  });

  test.serial('Tab completes keywords, tables, columns and paths', async (t) => {
    const terminal = await openTerminal(t);
    writeFileSync(join(terminal.directory, 'moons.csv'), '');
    for (const [typed, completed] of [
      ['SEL', 'SELECT'],
      ['select * from pla', 'planets'],
      ['select * from planets where planet_', 'planet_name'],
      ['select planets."M', '"Moon Count"'],
      ['load file mo', 'moons.csv'],
    ]) {
      await terminal.press('C-u');
      await terminal.type(typed);
      await terminal.see(new RegExp(`${typed.slice(-3)}$`));
      await terminal.press('Tab');
      t.truthy(await terminal.see(new RegExp(`${completed}$`)));
    }
  });

  test.serial('Ctrl-C stops the statement and returns to the prompt, and a second one leaves', async (t) => {
    const terminal = await openTerminal(t);
    await terminal.enter("insert into planets select 'x', count(*) from generate_series(1, 1000000000000);");
    await until(() => isRunning('insert into planets'));
    await terminal.press('C-c');
    await terminal.see(/Server thread killed successfully.*\njaguar>$/);
    t.false(await isRunning('insert into planets'));
    t.deepEqual(await server.query('select * from planets'), []);
    await terminal.press('C-c');
    await terminal.see(/status 130$/);
  });

  test.serial('Ctrl-C stops a flood of rows, and drops an unfinished statement', async (t) => {
    const terminal = await openTerminal(t);
    await terminal.enter('select * from generate_series(1, 1000000000000);');
    await terminal.see(/ \d{4,}\n/);
    await terminal.press('C-c');
    await terminal.see(/killed successfully.*\njaguar>$/);
    await terminal.enter('drop table planets');
    await terminal.see(/->$/);
    await terminal.press('C-c');
    await terminal.see(AT_PROMPT);
    await terminal.enter('; select count(*) from planets;');
    t.regex(await terminal.see(/\(1 row.*\njaguar>$/), /\n +0\n/);
  });

  test.serial('a load shows its progress, which gives way to the result', async (t) => {
    await server.query('create table fed (n int)');
    const terminal = await openTerminal(t);
    // A pipe holds the load open for as long as the test needs.
    await execa('mkfifo', [join(terminal.directory, 'pipe')]);
    await terminal.enter('load file pipe into fed;');
    const pipe = await open(join(terminal.directory, 'pipe'), 'w');
    await pipe.write('n\n1\n2\n');
    await terminal.see(/MB sent, [\d.]+ MB\/s$/);
    await pipe.close();
    t.regex(await terminal.see(AT_PROMPT), /into fed;\nLoaded 2 rows in [\d.]+ ms\njaguar>$/);
  });

  test.serial('Ctrl-C stops a load from a pipe that nobody writes to', async (t) => {
    await server.query('create table starved (n int)');
    const terminal = await openTerminal(t);
    await execa('mkfifo', [join(terminal.directory, 'pipe')]);
    await terminal.enter('load file pipe into starved;');
    await until(async () => (await server.query('show processlist')).some((row) => /into starved/.test(row.statement)));
    await terminal.press('C-c');
    t.regex(await terminal.see(AT_PROMPT), /killed successfully/);
  });

  test.serial('after Ctrl-Z and fg, a password and a statement go on where they were', async (t) => {
    const terminal = await openTerminal(t, ['-u', 'tom'], { script: RUN_AS_JOB });
    for (const [prompt, start, rest] of [
      [/Password for tom:$/, 'tom', '123'],
      [/jaguar>( select 6)?$/, 'select 6', ' * 7;'],
    ]) {
      await terminal.see(prompt);
      await terminal.type(start);
      await terminal.press('C-z');
      await terminal.see(/suspended$/);
      await terminal.press('Enter');
      await terminal.see(prompt);
      await terminal.enter(rest);
    }
    t.notRegex(await terminal.see(/ 42\n/), /123/);
  });

  test.serial('a password is asked for and not shown', async (t) => {
    const terminal = await openTerminal(t, ['-u', 'tom']);
    await terminal.see(/^Password for tom:$/);
    await terminal.enter('tom123');
    t.notRegex(await terminal.see(AT_PROMPT), /tom123/);
  });
}
