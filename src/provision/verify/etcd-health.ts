import { type Finding, fail, pass, warn } from '../finding.js';

/** By minor version of etcd 3, the first patch whose linearizable reads stay right across a pause of the process. */
const FIRST_SOUND_PATCH: Readonly<Record<number, number>> = { 4: 42, 5: 28, 6: 9 };

export type MemberHealth = { readonly name: string } & (
  | { readonly kind: 'healthy'; readonly version: string }
  | { readonly kind: 'unhealthy'; readonly cause: string }
);

export function checkEtcd(members: readonly MemberHealth[], mend: string): Finding[] {
  const versions = new Set(members.flatMap((member) => (member.kind === 'healthy' ? [member.version] : [])));
  return [
    ...members.map((member) =>
      member.kind === 'healthy'
        ? pass('etcd', `${member.name} is healthy`)
        : fail('etcd', `${member.name} is not healthy: ${member.cause}`, mend),
    ),
    ...[...versions].map(checkVersion),
  ];
}

function checkVersion(version: string): Finding {
  const [major, minor, patch] = version.split('.').map((part) => Number.parseInt(part, 10));
  const mend =
    'Use etcd 3.4.42, 3.5.28, 3.6.9 or later, moving up one minor version at a time. On Docker, name it with --etcd-image.';
  if (!(major > 3 || (major === 3 && minor >= 4))) return fail('etcd version', `etcd ${version} is too old`, mend);
  return major === 3 && patch < (FIRST_SOUND_PATCH[minor] ?? 0)
    ? warn('etcd version', `etcd ${version} can give a stale read after its process has been paused`, mend)
    : pass('etcd version', `etcd ${version}`);
}
