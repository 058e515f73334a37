import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { dirname } from 'node:path';

export interface Mount {
  readonly point: string;
  readonly type: string;
  readonly options: readonly string[];
}

/** A field of fstab or /proc/mounts, where a space is written as \040. */
export function unescapeField(field: string): string {
  return field.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(Number.parseInt(octal, 8)));
}

/** The mount that holds `path`, from the text of /proc/mounts. A later mount hides an earlier one. */
export function findMount(mountsText: string, path: string): Mount | undefined {
  return mountsText
    .split('\n')
    .map((line) => line.split(' '))
    .filter((fields) => fields.length >= 4)
    .map(([, point, type, options]) => ({ point: unescapeField(point), type, options: options.split(',') }))
    .reduce<Mount | undefined>((found, mount) => {
      const holds = mount.point === '/' || path === mount.point || path.startsWith(`${mount.point}/`);
      return holds && mount.point.length >= (found?.point.length ?? 0) ? mount : found;
    }, undefined);
}

/** `path` without links, or its nearest ancestor that exists. */
export function nearestExisting(path: string): string {
  return existsSync(path) ? realpathSync(path) : nearestExisting(dirname(path));
}

/** The mount that holds `path` on this machine, or would hold it. Undefined where there is no /proc. */
export function mountOf(path: string): Mount | undefined {
  return existsSync('/proc/mounts')
    ? findMount(readFileSync('/proc/mounts', 'utf8'), nearestExisting(path))
    : undefined;
}

/** Whether this is a container's own root, whose real filesystem and options are its host's. */
export function isContainerRoot({ point, type }: Mount): boolean {
  return point === '/' && /overlay|aufs/.test(type);
}
