import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import test from 'ava';
import { execa } from 'execa';
import { examplesOf, prepareClientExamples } from '../support/doc-examples.js';
import { findProgram } from '../support/find-program.js';
import { freePort } from '../support/postgres.js';
import { requires } from '../support/requires.js';
import { scratchDirectory } from '../support/scratch.js';
import { startServer } from '../support/server.js';

const SOURCE = fileURLToPath(new URL('../../clients/cpp', import.meta.url));
const FLAGS = ['-fsanitize=address,undefined', '-fno-sanitize-recover=all', '-Wall', '-Wextra', '-Werror'];
const needs = Object.fromEntries(['cmake', 'g++', 'pkg-config', 'pg_config'].map((name) => [name, findProgram(name)]));

if (requires(needs)) {
  const work = scratchDirectory();
  const prefix = join(work, 'installed');
  const run = (program, args, env) => execa(program, args, { cwd: work, env });
  let server;
  let login;

  async function buildWithCmake(source, directory, ...settings) {
    await run('cmake', ['-S', source, '-B', directory, `-DCMAKE_CXX_FLAGS=${FLAGS.join(' ')}`, ...settings]);
    await run('cmake', ['--build', directory]);
  }

  /** Compiles against the installed library as pkg-config describes it, and returns the program. */
  async function compile(compiler, standard, source) {
    const { stdout } = await run('pkg-config', ['--cflags', '--libs', 'jaguar'], {
      PKG_CONFIG_PATH: join(prefix, 'lib/pkgconfig'),
    });
    await run(compiler, [`-std=${standard}`, ...FLAGS, source, ...stdout.trim().split(' '), '-o', 'program']);
    return join(work, 'program');
  }

  test.before(async () => {
    [server] = await Promise.all([startServer(), buildWithCmake(SOURCE, 'library', '-DCMAKE_INSTALL_LIBDIR=lib')]);
    await run('cmake', ['--install', 'library', '--prefix', prefix]);
    await prepareClientExamples(server);
    login = [server.port, 'admin', server.password];
  });
  test.after.always(() => server?.stop());

  test.serial("the manual's C++ runs in both its spellings", async (t) => {
    await server.query(`
      create table t1 ( key: uid char(16), value: note text );
      insert into t1 values ('a', E'\\x1b[2J'), ('b', null);
      create table mytable ( key: uid char(16), value: addr char(32), age int(3), v2 char(16) default 'z', v3 char(16) );
      create index mytable_idx23 on mytable( v2 char(16), v3 char(16) )`);
    const { stdout } = await run(await compile('g++', 'c++11', join(SOURCE, 'test/manual-example.cpp')), login);
    t.deepEqual(stdout.split('\n'), [
      'uid=a, note=\\x1b[2J',
      'uid=a',
      'uid=b, note=NULL',
      'uid=b',
      'uid=Joe, addr=123 A Street, CA, age=35, v2=z, v3=NULL',
      'uid=Joe',
    ]);
  });

  test.serial('parameters, errors, streaming, cancel and loads are clean under the sanitizers', async (t) => {
    await buildWithCmake(join(SOURCE, 'test'), 'checks', `-DCMAKE_PREFIX_PATH=${prefix}`);
    const result = await run(join(work, 'checks/client-test'), [...login, await freePort()]).catch(
      (failure) => failure,
    );
    t.like(result, { stderr: '', exitCode: 0 });
  });

  for (const [language, compiler, standard] of [
    ['cpp', 'g++', 'c++11'],
    ['c', 'gcc', 'c99'],
  ]) {
    test.serial(`the documented example in ${language} runs`, async (t) => {
      writeFileSync(
        join(work, `example.${language}`),
        examplesOf('clients.md', language)[0].replace('8888', server.port),
      );
      t.is((await run(await compile(compiler, standard, `example.${language}`), [])).stdout, 'Joe is 35');
    });
  }
}
