import { type Finding, pass, warn } from '../finding.js';
import { ProvisionError } from '../provision-error.js';
import { runProgram } from '../run-program.js';
import type { Print } from '../steps.js';
import { applyChange, describeChange, noatimeChange } from './fstab.js';
import { isContainerRoot, type Mount } from './mounts.js';

const APPLY = 'Run "jaguar-provision check --apply" as root.';
/** The options that belong to a mount rather than its filesystem, and that a remount would otherwise clear. */
const MOUNT_FLAGS = /^(r[ow]|no(suid|dev|exec|diratime|symfollow))$/;

/** Whether a mount of this machine has noatime, now and after a reboot. */
export function checkNoatime(mount: Mount | undefined, fstab: string): Finding {
  if (mount === undefined) return pass('noatime', 'not examined: this system has no /proc/mounts');
  if (isContainerRoot(mount)) return pass('noatime', "not examined: a container's root is mounted by its host");
  const { point } = mount;
  const change = noatimeChange(fstab, point);
  if (!mount.options.includes('noatime')) {
    const byHand = `${fstab} has no line for ${point}, so add noatime wherever it is mounted from.`;
    return warn('noatime', `${point} is mounted without noatime, so reads also write`, change ? APPLY : byHand);
  }
  return change !== undefined && change.before !== change.after
    ? warn('noatime', `${point} has noatime now, but ${fstab} will take it away at the next boot`, APPLY)
    : pass('noatime', `${point} is mounted with noatime`);
}

/** Adds noatime to a mount's line in fstab and to the live mount. A mount that has no line is left alone. */
export async function applyNoatime(mount: Mount, fstab: string, print: Print): Promise<void> {
  const change = isContainerRoot(mount) ? undefined : noatimeChange(fstab, mount.point);
  if (change === undefined) return;
  if (change.before !== change.after) {
    for (const line of describeChange(fstab, change)) print(line);
    try {
      print(`kept the old file as ${applyChange(fstab, change)}`);
    } catch (error) {
      throw new ProvisionError(`${fstab} was not changed: ${(error as Error).message}`, APPLY);
    }
  }
  if (mount.options.includes('noatime')) return;
  // Starting from the live options keeps any other edit that is waiting in fstab from taking effect.
  const options = ['remount', 'bind', ...mount.options.filter((option) => MOUNT_FLAGS.test(option)), 'noatime'];
  await runProgram('mount', ['--options-mode=ignore', '-o', options.join(','), '--target', mount.point], {
    hint: `${fstab} has noatime, so it takes effect at the next boot. To have it now, run this as root.`,
  });
  print(`remounted ${mount.point} with noatime`);
}
