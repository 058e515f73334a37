// Builds the JDBC driver and runs Java and Scala against it. The benchmarks use it too, so it must not import ava.
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';

const PROJECT = fileURLToPath(new URL('../../clients/jdbc', import.meta.url));
const TARGET = join(PROJECT, 'target');
const DEPENDENCIES = join(TARGET, 'dependencies.txt');

export const DRIVER_JAR = join(TARGET, 'jaguar-jdbc-2.0.jar');
export const TEST_CLASSES = join(TARGET, 'test-classes');

/** What spark-submit would give the JVM. */
const SPARK_OPTIONS = ['lang', 'lang.invoke', 'nio', 'net', 'util', 'util.concurrent', 'util.concurrent.atomic']
  .map((name) => `java.${name}`)
  .concat('sun.nio.ch', 'sun.util.calendar')
  .map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`);

/** For programs that end before the optimising compiler would repay its time. */
export const SHORT_RUN_OPTIONS = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];

function isOlderThan(product, sources) {
  return !existsSync(product) || sources.some((source) => statSync(source).mtimeMs > statSync(product).mtimeMs);
}

/** Builds the driver if its sources have changed, and returns the jars that Maven resolved for its tests. */
export async function buildDriver() {
  const sources = readdirSync(join(PROJECT, 'src'), { recursive: true }).map((file) => join(PROJECT, 'src', file));
  if (isOlderThan(DEPENDENCIES, [join(PROJECT, 'pom.xml'), ...sources])) {
    const goals = [
      'package',
      'dependency:build-classpath',
      `-Dmdep.outputFile=${DEPENDENCIES}`,
      '-Dmdep.regenerateFile',
    ];
    await execa('mvn', ['-B', '-q', ...goals], {
      cwd: PROJECT,
      env: { MAVEN_OPTS: `${process.env.MAVEN_OPTS ?? ''} ${SHORT_RUN_OPTIONS.join(' ')}` },
    });
  }
  return readFileSync(DEPENDENCIES, 'utf8').trim().split(delimiter);
}

export function runJava(classPath, args, options = {}) {
  return execa('java', ['-Dfile.encoding=UTF-8', '-cp', classPath.join(delimiter), ...args], options);
}

/** Compiles Scala sources against Spark and the driver, and returns a function that runs a main class of theirs. */
export async function compileForSpark(name, sources) {
  const classPath = [DRIVER_JAR, ...(await buildDriver())];
  const classes = join(TARGET, name);
  const stamp = join(classes, 'compiled');
  if (isOlderThan(stamp, [DRIVER_JAR, ...sources])) {
    mkdirSync(classes, { recursive: true });
    await runJava(classPath, [...SHORT_RUN_OPTIONS, 'scala.tools.nsc.Main', '-usejavacp', '-d', classes, ...sources]);
    writeFileSync(stamp, '');
  }
  return (args, options) =>
    runJava([classes, ...classPath], [...SPARK_OPTIONS, ...args], {
      ...options,
      env: { SPARK_LOCAL_IP: '127.0.0.1', ...options?.env },
    });
}
