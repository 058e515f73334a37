// Compiles src/ and assembly/ into dist/. It installs the build tools when they are missing, because npm
// runs `prepare` without development dependencies when it installs globally from a git URL.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');
const compiler = join(root, 'node_modules', '.bin', 'tsc');
const kernelCompiler = join(root, 'node_modules', '.bin', 'asc');
const bundler = join(root, 'node_modules', 'rolldown');
const KERNELS = [
  { sources: 'assembly', config: 'asconfig.json', output: 'dist/storage/kernels/kernels.wasm' },
  { sources: 'assembly/vectors', config: 'assembly/vectors/asconfig.json', output: 'dist/types/stage.wasm' },
];

function run(command, args, env = process.env) {
  // Standard output belongs to the caller: `npm pack --json` prints its result there.
  const { status, error } = spawnSync(command, args, { cwd: root, env, stdio: ['ignore', 2, 2] });
  if (error) console.error(`could not run ${command}: ${error.message}`);
  return status === 0;
}

function installBuildTools() {
  // An enclosing `npm install --global` passes these down, and they would redirect this install.
  const redirecting = /^npm_config_(global|location|prefix|local_prefix|omit|dry_run|install_links)$/i;
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !redirecting.test(name)));
  const verb = existsSync(join(root, 'package-lock.json')) ? 'ci' : 'install';
  return run('npm', [verb, '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'], env);
}

/** Deletes output whose source is gone. Clearing all of dist/ would break a running server. */
function removeStaleOutput() {
  for (const file of readdirSync(dist, { recursive: true })) {
    const source = file.replace(/\.(d\.ts|js)$/, '.ts');
    if (source !== file && !file.startsWith('bundle') && !existsSync(join(root, 'src', source)))
      rmSync(join(dist, file));
  }
}

/** The AssemblyScript compiler takes seconds to start, so it runs only when a source is newer than its output. */
function compileKernels({ sources, config, output }) {
  const modifiedAt = (...path) => statSync(join(root, ...path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const files = readdirSync(join(root, sources), { recursive: true }).filter((file) => file.endsWith('.ts'));
  const changedAt = Math.max(modifiedAt(config), ...files.map((file) => modifiedAt(sources, file)));
  return modifiedAt(output) > changedAt || run(kernelCompiler, ['--config', config]);
}

function markCommandsExecutable() {
  if (!existsSync(join(dist, 'cli'))) return;
  for (const file of readdirSync(join(dist, 'cli'))) {
    if (file.endsWith('.js')) chmodSync(join(dist, 'cli', file), 0o755);
  }
}

if (![compiler, kernelCompiler, bundler].every(existsSync) && !installBuildTools()) process.exit(1);
const compiled = [run(compiler, []), ...KERNELS.map(compileKernels)].every(Boolean);
// Imported only now, since it may just have been installed.
if (compiled) await (await import('./bundle.js')).bundle(root);
if (existsSync(dist)) {
  removeStaleOutput();
  markCommandsExecutable();
}
process.exit(compiled ? 0 : 1);
