import { withSettings } from '../../server/config/config-file.js';
import { readConfigText } from '../../server/config/config-lines.js';
import { resolveHome } from '../../server/config/home.js';
import { ensureAbsent, ensureFile } from '../files.js';
import { clientConfFile } from '../home/admin-access.js';
import { exclusively } from '../home/exclusively.js';
import { deployedPlan, removeRecord } from '../home/record.js';
import { openRuntime } from '../runtime.js';
import type { Print } from '../steps.js';

export interface DownFlags {
  readonly home?: string;
  readonly purge?: boolean;
}

/** Stops a deployment. With `purge` it deletes the data too, and the home is free to take any mode. */
export async function down({ home: directory, purge = false }: DownFlags, print: Print): Promise<void> {
  const home = resolveHome(directory);
  await exclusively(home, async () => {
    await (await openRuntime(home, deployedPlan(home))).down(purge, print);
    if (!purge) return;
    const placeless = {
      CLUSTER_MODE: false,
      ETCD_ENDPOINTS: undefined,
      DATA_DIRECTORY: undefined,
      REQUIRE_MOUNT: undefined,
    };
    ensureFile(home.configFile, withSettings(readConfigText(home.configFile), placeless));
    ensureAbsent(clientConfFile(home));
    removeRecord(home);
  });
}
