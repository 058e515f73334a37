// What Linux says of the processes under test.

import { readFileSync, writeFileSync } from 'node:fs';

const TICKS_PER_SECOND = 100;

/** A process may end between being listed and being read. */
function ifRunning(action, fallback) {
  try {
    return action();
  } catch {
    return fallback;
  }
}

export function childrenOf(pid) {
  return readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean).map(Number);
}

export function resetPeakMemory(pids) {
  for (const pid of pids) ifRunning(() => writeFileSync(`/proc/${pid}/clear_refs`, '5'));
}

/** A line of /proc/PID/status that counts memory, such as VmRSS. */
export function memoryBytes(pid, name) {
  return ifRunning(
    () => 1024 * new RegExp(`${name}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1],
    0,
  );
}

/** The highest peak of any one process since the reset. Adding them would count shared memory many times. */
export function peakMemoryBytes(pids) {
  return Math.max(0, ...pids.map((pid) => memoryBytes(pid, 'VmHWM')));
}

export function cpuSeconds(pid) {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11, 13);
  return (Number(user) + Number(system)) / TICKS_PER_SECOND;
}

/** Starts counting. The result gives the share of all processor time since then that the hypervisor withheld. */
export function watchStolenTime() {
  const ticks = () => readFileSync('/proc/stat', 'utf8').split(/\s+/).slice(1, 9).map(Number);
  const before = ticks();
  return () => {
    const spent = ticks().map((count, i) => count - before[i]);
    return spent.at(-1) / spent.reduce((total, count) => total + count);
  };
}
