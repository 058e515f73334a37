// A cgroup that caps memory. `ulimit -v` would not do: WebAssembly reserves gigabytes that it never touches.
import { existsSync, mkdirSync, readFileSync, rmdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const ROOT = '/sys/fs/cgroup';

/** Where a new cgroup can limit memory, as near to our own as may be, so that the limits on us still hold. */
function findParent() {
  const memberships = readFileSync('/proc/self/cgroup', 'utf8');
  const version1 = /^\d+:memory:(.*)$/m.exec(memberships);
  if (version1 !== null) return join(ROOT, 'memory', version1[1]);
  // In version 2, a group that has processes cannot hand a controller on.
  let directory = join(ROOT, /^0::(.*)$/m.exec(memberships)[1]);
  while (!readFileSync(join(directory, 'cgroup.subtree_control'), 'utf8').includes('memory')) {
    directory = dirname(directory);
  }
  return directory;
}

/** Undefined where we may not make one. Call `remove` once its processes have ended. */
export function makeMemoryCap(limitBytes) {
  let directory;
  try {
    // The name is the checkout's, so a run that was killed leaves one empty group, which the next run takes over.
    directory = join(findParent(), `jaguar-test-memory-${statSync('.').ino}`);
    mkdirSync(directory, { recursive: true });
  } catch {
    return undefined;
  }
  const limits = {
    'memory.limit_in_bytes': limitBytes,
    'memory.memsw.limit_in_bytes': limitBytes,
    'memory.max': limitBytes,
    'memory.swap.max': 0,
  };
  const offered = Object.keys(limits).filter((name) => existsSync(join(directory, name)));
  for (const name of offered) writeFileSync(join(directory, name), String(limits[name]));
  const remove = () => rmdirSync(directory);
  if (offered.length === 0) return void remove();
  const enter = `import { writeFileSync } from 'node:fs';
    writeFileSync(${JSON.stringify(join(directory, 'cgroup.procs'))}, String(process.pid));`;
  /** With `nodeOptions`, a Node program moves itself under the cap before it does anything else. */
  return { nodeOptions: ['--import', `data:text/javascript,${encodeURIComponent(enter)}`], remove };
}
