import { EngineHost, type EngineOptions } from '../engine/engine-host.js';
import type { Home } from './config/home.js';
import type { Settings } from './config/schema.js';
import type { EtcdTls } from './config/tls-files.js';
import { MEGABYTE, scanLimitsOf } from './configuration.js';
import { createFirstAccounts } from './first-start.js';
import { requireMount } from './require-mount.js';

interface OpenOptions extends Required<Pick<EngineOptions, 'poolThreads' | 'report'>> {
  /** Asked for each connection to etcd, so that a renewed certificate needs no restart. */
  readonly etcdTls: () => EtcdTls | undefined;
}

/** Opens the database that a home's settings describe, for the server or for jadmin, and sets up a new one. */
export async function openDatabase(
  home: Home,
  settings: Settings,
  { poolThreads, report, etcdTls }: OpenOptions,
): Promise<EngineHost> {
  if (settings.REQUIRE_MOUNT) requireMount(settings.DATA_DIRECTORY, home.root);
  const engineHost = await EngineHost.open({
    dataDirectory: settings.DATA_DIRECTORY,
    scratchDirectory: settings.SCRATCH_DIRECTORY,
    scanLimits: scanLimitsOf(settings),
    cacheBytes: settings.CACHE_SIZE * MEGABYTE,
    etcd: etcdOptionsOf(settings, etcdTls),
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

function etcdOptionsOf(settings: Settings, currentTls: () => EtcdTls | undefined): EngineOptions['etcd'] {
  if (!settings.CLUSTER_MODE) return undefined;
  return {
    endpoints: settings.ETCD_ENDPOINTS,
    get tls() {
      return currentTls();
    },
  };
}
