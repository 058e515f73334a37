import { mkdirSync } from 'node:fs';
import { ensureFile, readIfPresent } from '../files.js';
import { applyChange, describeChange, entryChange, SYSTEM_FSTAB } from '../host/fstab.js';
import { mountOf } from '../host/mounts.js';
import { MOUNT_POINT, type VolumePlan } from '../plan/plan.js';
import { ProvisionError } from '../provision-error.js';
import { volumeServers } from '../render/environments.js';
import { succeeds } from '../run-program.js';
import type { Print } from '../steps.js';
import { waitOut } from '../wait.js';

/** Mounts the volume with noatime, now and at every boot. It waits for the first host to create it. */
export async function mountVolume(volume: VolumePlan, waitSeconds: number, report: Print): Promise<void> {
  const [first, ...others] = volumeServers(volume);
  // `nofail` lets the host boot while the volume is away. The server then refuses to start.
  // With readdirp, a listing would cache the sizes of files that other servers are still writing.
  const options = `defaults,noatime,_netdev,nofail,use-readdirp=no,backup-volfile-servers=${others.join(':')}`;
  ensureFile(SYSTEM_FSTAB, readIfPresent(SYSTEM_FSTAB) ?? '');
  const change = entryChange(
    SYSTEM_FSTAB,
    MOUNT_POINT,
    `${first}:/${volume.name} ${MOUNT_POINT} glusterfs ${options} 0 0`,
  );
  if (change.before !== change.after) {
    if (change.before !== '' && !/\sglusterfs\s/.test(change.before)) {
      throw new ProvisionError(
        `${SYSTEM_FSTAB} already mounts something else at ${MOUNT_POINT}`,
        'Mount that elsewhere.',
      );
    }
    for (const line of describeChange(SYSTEM_FSTAB, change)) report(line);
    report(`kept the old file as ${applyChange(SYSTEM_FSTAB, change)}`);
  }

  const isListed = (): boolean => mountOf(MOUNT_POINT)?.type === 'fuse.glusterfs';
  // A client that is giving up unmounts as it goes, and then it is the directory beneath that answers.
  const isMounted = async (): Promise<boolean> =>
    isListed() && (await succeeds('stat', ['--file-system', MOUNT_POINT])) && isListed();
  if (await isMounted()) return;
  report('mounting the volume, which SetupGlusterOnFirstHost.sh creates once every host runs its script');
  const problem = await waitOut(waitSeconds * 1000, async () => {
    // A mount whose client has died stays in the way.
    await succeeds('umount', ['--lazy', '--types', 'fuse.glusterfs', MOUNT_POINT]);
    mkdirSync(MOUNT_POINT, { recursive: true });
    await succeeds('mount', [MOUNT_POINT]);
    return (await isMounted()) ? undefined : `the volume could not be mounted within ${waitSeconds} s`;
  });
  if (problem === undefined) return report(`mounted ${MOUNT_POINT}`);
  throw new ProvisionError(
    problem,
    'Run SetupGlusterOnFirstHost.sh on the first host. If it has run, see /var/log/glusterfs/mnt-jaguar.log.',
  );
}
