import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import test from 'ava';
import { examplesOf, prepareClientExamples } from '../support/doc-examples.js';
import { findProgram } from '../support/find-program.js';
import { buildDriver, compileForSpark, DRIVER_JAR, runJava, SHORT_RUN_OPTIONS, TEST_CLASSES } from '../support/java.js';
import { requires } from '../support/requires.js';
import { scratchDirectory } from '../support/scratch.js';
import { startServer } from '../support/server.js';

const sparkSource = (name) => fileURLToPath(new URL(`../../clients/spark/${name}.scala`, import.meta.url));
/** A zone with an odd offset shows up any confusion of instants with wall-clock times. */
const JAVA_OPTIONS = [...SHORT_RUN_OPTIONS, '-Duser.timezone=Asia/Kolkata'];

if (requires({ java: findProgram('java'), Maven: findProgram('mvn') })) {
  let server;
  let libraries;

  test.before(async (t) => {
    // The first build on a machine downloads Spark.
    t.timeout(30 * 60_000);
    [server, libraries] = await Promise.all([startServer(), buildDriver()]);
    await server.query('create database mydb');
    await prepareClientExamples(server);
    await server.query("create user testuser password 'testpasswd'");
  });
  test.after.always(() => server?.stop());

  for (const [suite, title] of Object.entries({
    DriverTest: 'the driver connects, batches, cancels and pools, beside a plain pgjdbc',
    LoadTest: "the driver loads the client's files",
    StreamingTest: 'results stream by default, ten million rows through a 128 MB heap',
    PgjdbcTest: 'our driver and a plain pgjdbc both read every type and the metadata',
  })) {
    test.serial(title, async (t) => {
      const used = libraries.filter((jar) => /^(postgresql|HikariCP|slf4j-api|junit|hamcrest)/.test(basename(jar)));
      const options = [...JAVA_OPTIONS, '-Xmx128m', `-Djaguar.port=${server.port}`];
      const junit = ['org.junit.runner.JUnitCore', `com.jaguar.jdbc.${suite}`];
      const { stdout } = await runJava([DRIVER_JAR, TEST_CLASSES, ...used], [...options, ...junit], { reject: false });
      t.regex(stdout.replace(/^\tat (org\.junit|java\.base).*\n/gm, ''), /^OK \([1-9]\d* tests\)$/m);
    });
  }

  test.serial("the manual's Java runs with nothing but the one jar", async (t) => {
    const client = await server.connect({ database: 'mydb' });
    await client.query(`
      create table tab ( key: uid char(16), value: addr char(32), m1 char(8) );
      create table mytable ( key: uid char(16), value: m1 char(8), v2 char(16), v3 char(16) );
      create index mytable_idx23 on mytable( v2 char(16), v3 char(16) );
      insert into mytable values ('Ann', 'low', 'a', 'x'), ('Bob', 'high', 'z', 'x')`);
    await client.end();
    const { stdout } = await runJava([DRIVER_JAR, TEST_CLASSES], ['com.jaguar.jdbc.ManualExample', server.port]);
    t.is(stdout, 'uid: Jill m1: null\nuid: Bob m1: high');
  });

  test.serial('the documented example runs', async (t) => {
    const source = join(scratchDirectory(), 'Example.java');
    writeFileSync(source, examplesOf('clients.md', 'java')[0].replace('8888', server.port));
    t.is((await runJava([DRIVER_JAR], [...JAVA_OPTIONS, source])).stdout, 'Joe is 35');
  });

  test.serial("Spark's results on Jaguar equal its own, and it writes every type", async (t) => {
    t.timeout(10 * 60_000);
    const run = await compileForSpark('spark-check', ['TestScalaJDBC', 'SparkCheck'].map(sparkSource));
    const url = `jdbc:jaguar://127.0.0.1:${server.port}/test`;
    const { stdout } = await run([...JAVA_OPTIONS, 'SparkCheck', url], { cwd: scratchDirectory() });
    t.deepEqual(stdout.match(/^FAILED .*/gm), null);
    t.is(stdout.match(/^ok /gm).length, 61);
  });
}
