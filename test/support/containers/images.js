// One engine's storage is kept in the cache with the stand-in base and the images built on it, and every
// test engine starts from a copy. Docker never changes a layer, so hard links make the copy at once.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { Engine } from '#dist/provision/docker/engine.js';
import { ensureImages } from '#dist/provision/docker/images.js';
import { makePlan } from '#dist/provision/plan/make-plan.js';
import { programDigest } from '#dist/provision/program/copy-program.js';
import { standaloneTopology } from '#dist/provision/topology/resolve-topology.js';
import { BASE_IMAGE_DIGEST, baseImageArchive } from './base-image.js';
import { CACHE_DIRECTORY, whileLocked } from './cache.js';
import { DockerHost } from './docker-host.js';
import { Network } from './network.js';

const TEMPLATE = join(CACHE_DIRECTORY, `engine-${BASE_IMAGE_DIGEST}`);
const STAMP = join(TEMPLATE, 'program');
const PLAN = makePlan(standaloneTopology({ flags: { mode: 'distributed' } }));

/** The names of the stand-in, which takes that of the default base, and of the images built on it. */
export const IMAGES = {
  base: PLAN.baseImage,
  ...Object.fromEntries(Object.entries(PLAN.images).map(([role, { reference }]) => [role, reference])),
};

/** Gives engines that have not started the images of the current program, building them first if need be. */
export function installImages(hosts) {
  return whileLocked('images', async () => {
    const digest = programDigest();
    if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== digest) await refreshTemplate(digest);
    for (const { directory } of hosts) {
      const root = join(directory, 'root');
      mkdirSync(root);
      await execa('cp', ['-a', join(TEMPLATE, 'root', 'image'), root]);
      await execa('cp', ['-al', join(TEMPLATE, 'root', 'overlay2'), root]);
    }
  });
}

async function refreshTemplate(digest) {
  // With no stamp, it is of another base or its making was interrupted.
  if (!existsSync(STAMP)) {
    const old = readdirSync(CACHE_DIRECTORY).filter((name) => name.startsWith('engine-'));
    for (const name of old) rmSync(join(CACHE_DIRECTORY, name), { recursive: true });
  }
  const isNew = !existsSync(TEMPLATE);
  rmSync(STAMP, { force: true });
  const network = await Network.create();
  const host = new DockerHost(network, TEMPLATE);
  try {
    await host.start();
    if (isNew) await host.docker('import', '--change=CMD ["node"]', await baseImageArchive(), IMAGES.base);
    const engine = await Engine.connect({ ...PLAN.hosts[0], docker: host.url }, PLAN.name);
    await ensureImages(engine, PLAN, () => undefined);
    await host.docker('image', 'prune', '--force');
  } finally {
    await host.stop();
    network.close();
  }
  writeFileSync(STAMP, digest);
}
