// No image can be pulled where the tests run, so they make a stand-in for node:20-bookworm-slim: minimal
// Debian, this machine's node, and a package repository inside the image. With that repository the real
// Dockerfiles run their `apt-get install` in a namespace that has no way out.
import { existsSync, readdirSync, readFileSync, realpathSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { execa } from 'execa';
import { CACHE_DIRECTORY, digestOf } from './cache.js';

const OFFERED_PACKAGES = 'glusterfs-server glusterfs-client etcd-server etcd-client openssl';

const CUSTOMISE = String.raw`#!/bin/sh
set -eu
root=$1
repository=$root/var/local/packages
cp "$NODE" "$root/usr/local/bin/node"
printf '#!/bin/sh\nexit 101\n' >"$root/usr/sbin/policy-rc.d"
chmod +x "$root/usr/sbin/policy-rc.d"
echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/unsafe-io"

rm -f "$root"/var/cache/apt/archives/*.deb
APT_CONFIG=$MMDEBSTRAP_APT_CONFIG apt-get install -y -qq --download-only --no-install-recommends ${OFFERED_PACKAGES}
mkdir -p "$repository"
mv "$root"/var/cache/apt/archives/*.deb "$repository"
(cd "$repository" && dpkg-scanpackages . >Packages)
rm -f "$root"/etc/apt/sources.list.d/*
echo 'deb [trusted=yes] file:/var/local/packages ./' >"$root/etc/apt/sources.list"
`;

function filesIn(directory) {
  return readdirSync(directory).map((name) => join(directory, name));
}

/** This machine's own way to Debian's packages. */
async function aptArguments() {
  const sources = ['/etc/apt/sources.list', ...filesIn('/etc/apt/sources.list.d')].filter(
    (file) => /\.(list|sources)$/.test(file) && existsSync(file) && /debian/.test(readFileSync(file, 'utf8')),
  );
  const { stdout } = await execa('apt-config', ['dump'], { lines: true });
  const options = stdout.filter((line) => /^Acquire::(Check-|Retries|https?::)/i.test(line));
  return { sources, options: options.map((option) => `--aptopt=${option}`) };
}

export const BASE_IMAGE_DIGEST = digestOf(CUSTOMISE, process.version);

/** The path of the stand-in as a tar archive, made on first use. The caller holds the lock on the cache. */
export async function baseImageArchive() {
  const archive = join(CACHE_DIRECTORY, `base-${BASE_IMAGE_DIGEST}.tar`);
  if (existsSync(archive)) return archive;
  for (const file of filesIn(CACHE_DIRECTORY)) if (/^base-.*\.tar$/.test(basename(file))) rmSync(file);

  const hook = join(CACHE_DIRECTORY, 'customise');
  const draft = join(CACHE_DIRECTORY, 'base-draft.tar');
  writeFileSync(hook, CUSTOMISE, { mode: 0o755 });
  const { sources, options } = await aptArguments();
  const slim = ['/usr/share/doc/*', '/usr/share/man/*', '/usr/share/locale/*'].map(
    (p) => `--dpkgopt=path-exclude=${p}`,
  );
  const mmdebstrap = ['mmdebstrap', '--variant=minbase', `--customize-hook=${hook}`, ...options, ...slim];
  // A mount namespace takes mmdebstrap's mounts with it if the run is interrupted.
  await execa('nice', ['unshare', '--mount', ...mmdebstrap, 'bookworm', draft, ...sources], {
    env: { NODE: realpathSync(process.execPath) },
    stdin: 'ignore',
  });
  renameSync(draft, archive);
  return archive;
}
