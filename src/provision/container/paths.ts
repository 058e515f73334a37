import type { Role } from '../plan/plan.js';

export const PROGRAM_DIRECTORY = '/opt/jaguar';
export const SERVER_HOME = '/var/lib/jaguar';
export const BRICKS_DIRECTORY = '/bricks';
/** Under this, the setup container finds the data volumes of the host's etcd members. */
export const ETCD_DATA_DIRECTORY = '/run/jaguar/etcd-data';

/** Where a container finds the volume with the private files of `role`. */
export function secretsDirectory(role: Role): string {
  return `/run/jaguar/${role}`;
}
