import { EngineHost, type EngineOptions } from '../engine/engine-host.js';
import type { Home } from './config/home.js';
import type { Settings } from './config/schema.js';
import { MEGABYTE, readNamedFile, scanLimitsOf } from './configuration.js';
import { createFirstAccounts } from './first-start.js';
import { requireMount } from './require-mount.js';

/** Opens the database that a home's settings describe, for the server or for jadmin, and sets up a new one. */
export async function openDatabase(
  home: Home,
  settings: Settings,
  { poolThreads, report }: Required<Pick<EngineOptions, 'poolThreads' | 'report'>>,
): Promise<EngineHost> {
  if (settings.REQUIRE_MOUNT) requireMount(settings.DATA_DIRECTORY, home.root);
  const engineHost = await EngineHost.open({
    dataDirectory: settings.DATA_DIRECTORY,
    scratchDirectory: settings.SCRATCH_DIRECTORY,
    scanLimits: scanLimitsOf(settings),
    cacheBytes: settings.CACHE_SIZE * MEGABYTE,
    etcd: etcdOptionsOf(settings),
    poolThreads,
    report,
  });
  try {
    const isNew = await createFirstAccounts(engineHost.engine, home);
    if (isNew) report('info', `set up a new database; the admin's password is in ${home.adminPasswordFile}`);
    return engineHost;
  } catch (error) {
    await engineHost.close();
    throw error;
  }
}

function etcdOptionsOf(settings: Settings): EngineOptions['etcd'] {
  if (!settings.CLUSTER_MODE) return undefined;
  const ca = readNamedFile(settings, 'ETCD_CA_FILE');
  const cert = readNamedFile(settings, 'ETCD_CERT_FILE');
  const key = readNamedFile(settings, 'ETCD_KEY_FILE');
  return {
    endpoints: settings.ETCD_ENDPOINTS,
    tls: ca === undefined && cert === undefined ? undefined : { ca, cert, key },
  };
}
