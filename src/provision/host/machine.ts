import { statfsSync } from 'node:fs';
import { totalmem } from 'node:os';
import { type Finding, fail, pass, warn } from '../finding.js';
import { isContainerRoot, type Mount, nearestExisting } from './mounts.js';

const MB = 1 << 20;
/** A machine sold as 1 GB has a little less left once the kernel has taken its share. */
const MIN_MEMORY_BYTES = 900 * MB;
const MIN_DISK_BYTES = 16 * MB;
const LOW_DISK_BYTES = 2048 * MB;
const LOCAL_FILESYSTEMS = ['ext4', 'xfs'];
const SHARED_FILESYSTEMS = ['fuse.glusterfs', 'ceph', 'fuse.ceph-fuse', 'nfs4', 'lustre', 'gpfs'];
const VOLATILE_FILESYSTEMS = ['tmpfs', 'ramfs'];

function formatSize(bytes: number): string {
  return bytes < 1024 * MB ? `${Math.floor(bytes / MB)} MB` : `${(bytes / 1024 / MB).toFixed(1)} GB`;
}

/** The memory that this process may use: in a container, its limit rather than the host's total. */
export function memoryLimitBytes(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
}

export function checkMemory(memoryBytes: number, serverCount: number, name = 'memory'): Finding {
  const message = `${formatSize(memoryBytes)} for ${serverCount} ${serverCount === 1 ? 'server' : 'servers'}`;
  return memoryBytes >= MIN_MEMORY_BYTES * serverCount
    ? pass(name, message)
    : warn(name, message, 'Allow 1 GB for each server, or lower CACHE_SIZE and POOL_THREADS in jaguar.conf.');
}

export function checkDisk(path: string): Finding {
  const { bavail, bsize } = statfsSync(nearestExisting(path));
  const freeBytes = bavail * bsize;
  const message = `${formatSize(freeBytes)} free for ${path}`;
  if (freeBytes >= LOW_DISK_BYTES) return pass('disk', message);
  return (freeBytes < MIN_DISK_BYTES ? fail : warn)(
    'disk',
    message,
    'Free some space, or keep the data on a larger disk.',
  );
}

export function checkFilesystem(mount: Mount | undefined, isShared: boolean): Finding {
  if (mount === undefined) return pass('filesystem', 'not examined: this system has no /proc/mounts');
  const { point, type } = mount;
  if (mount.options.includes('ro')) return fail('filesystem', `${point} is read-only`, 'Mount it for writing.');
  if (isContainerRoot(mount))
    return pass('filesystem', "not examined: a container's root lies on its host's filesystem");
  if (VOLATILE_FILESYSTEMS.includes(type)) {
    return warn('filesystem', `${point} is ${type}, so the data would not outlive a reboot`, 'Use ext4 or XFS.');
  }
  return LOCAL_FILESYSTEMS.includes(type) || (isShared && SHARED_FILESYSTEMS.includes(type))
    ? pass('filesystem', `${point} is ${type}`)
    : warn('filesystem', `${point} is ${type}, on which Jaguar has not been tested`, 'Use ext4 or XFS.');
}
