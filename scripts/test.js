// Runs the tests in two lanes. Only one container lab can be open at a time, so suites that need one
// go in single file, beside the rest. Among them, they would spend their turns waiting for each other.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

/** Runs one lane. If it fails, gives all that it printed except the tests that passed. */
async function failureOf(args) {
  // With its output in a pipe, ava prints whole lines and does not move the cursor.
  const child = spawn(process.execPath, ['node_modules/ava/entrypoints/cli.mjs', ...args], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const report = [];
  createInterface(child.stdout).on('line', (line) => {
    console.log(line);
    if (!line.includes('✔')) report.push(line);
  });
  const [code, signal] = await once(child, 'close');
  return code === 0 ? undefined : [...report, `ava ended with ${signal ?? `status ${code}`}`];
}

const args = process.argv.slice(2);
const files = readdirSync('test', { recursive: true })
  .filter((name) => name.endsWith('.test.js'))
  .map((name) => join('test', name));
const mentions = (pattern) => (file) => pattern.test(readFileSync(file, 'utf8'));
const needsLab = mentions(/\b(useLab|Lab\.open)\(/);

function lanes() {
  // The long run is of the randomised suites alone: the others would only do the same again.
  if (args[0] === '--long') return [['--timeout=30m', ...files.filter(mentions(/\bEFFORT\b/))]];
  if (args.length > 0) return [args];
  return [
    ['--concurrency=1', ...files.filter(needsLab)],
    [`--concurrency=${Math.max(1, availableParallelism() - 1)}`, ...files.filter((file) => !needsLab(file))],
  ];
}

const outcomes = await Promise.all(lanes().map(failureOf));
const failures = outcomes.flatMap((report) => report ?? []);
if (failures.length > 0) process.exitCode = 1;
// One lane's report is otherwise buried under the other's lines.
if (failures.length > 0 && outcomes.length > 1) {
  const titles = failures.filter((line) => line.includes('✘'));
  console.log(['', 'What failed:', ...failures, '', ...titles].join('\n'));
}
