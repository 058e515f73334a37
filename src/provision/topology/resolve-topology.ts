import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { assignedSettings } from '../../server/config/config-file.js';
import { readConfigText } from '../../server/config/config-lines.js';
import type { Home } from '../../server/config/home.js';
import { settingsSchema } from '../../server/config/schema.js';
import { templatePath } from '../program/package-root.js';
import { invalidFile } from './parse-topology.js';
import { type PartialTopology, PLACEMENT_SETTINGS, type SettingTexts, type Topology } from './topology.js';
import { readHostsFile } from './topology-file.js';

const DEFAULT_PORT = 8888;

/** Where a topology comes from, in order of precedence. */
export interface TopologySources {
  readonly flags?: PartialTopology;
  readonly file?: PartialTopology;
  /** What was last applied. */
  readonly recorded?: PartialTopology;
}

/** The topology of flags and a file alone, for output that depends on nothing of this machine. */
export function standaloneTopology({ flags = {}, file = {} }: TopologySources): Topology {
  const topology = overlay(file, flags);
  const mode = topology.mode ?? 'native';
  const { runtime = 'docker', name = `jaguar-${mode}`, port = DEFAULT_PORT } = topology;
  return { ...topology, mode, runtime, name, port };
}

/** The topology for a home. What flags and the file leave open stays as the home's `conf/` has it. */
export function resolveTopology(home: Home, { flags = {}, file = {}, recorded = {} }: TopologySources): Topology {
  const asked = overlay(file, flags);
  const configured = configuredTopology(home);
  const impliesLocal = asked.dataDirectory !== undefined || asked.etcd !== undefined;
  const mode = asked.mode ?? (asked.etcd ? 'distributed' : (recorded.mode ?? configured.mode ?? 'native'));
  const isLocalByDefault = impliesLocal || mode === 'native' || (configured.etcd !== undefined && !asked.hosts);
  const runtime = asked.runtime ?? recorded.runtime ?? (isLocalByDefault ? 'local' : 'docker');

  // A topology file is the whole truth about the nodes, while flags and a list of hosts only amend them.
  const isReplaced = Object.keys(file).some((field) => field !== 'hosts');
  const { nodes, storage, images, hosts: recordedHosts } = isReplaced ? file : recorded;
  const isRecounted = mode === 'scalable' && asked.storage?.bricks !== undefined;
  const kept = { name: recorded.name, nodes: isRecounted ? undefined : nodes, storage, images, hosts: recordedHosts };
  const { port, listen, settings, dataDirectory, etcd } = configured;
  const hosts = runtime === 'docker' && mode !== 'native' ? readHostsFile(home.hostsFile) : [];
  const inherited = overlay(kept, {
    port,
    listen,
    settings,
    hosts: hosts.length > 0 ? hosts : undefined,
    ...(runtime === 'local' && { dataDirectory, etcd }),
  });
  const topology = overlay(inherited, asked);
  return { ...topology, mode, runtime, name: topology.name ?? nameOf(home), port: topology.port ?? DEFAULT_PORT };
}

/** What `conf/jaguar.conf` says of the topology. */
function configuredTopology(home: Home): PartialTopology {
  // A new home is about to get the template, and must not look changed for it the next time.
  const file = existsSync(home.configFile) ? home.configFile : templatePath('jaguar.conf');
  const assigned = assignedSettings(readConfigText(file), file);
  const parsed = settingsSchema.safeParse(assigned);
  if (!parsed.success) {
    throw invalidFile(
      home.configFile,
      parsed.error.issues.map(({ path, message }) => `${String(path[0])} ${message}`),
    );
  }
  const settings: SettingTexts = { ...assigned };
  for (const name of PLACEMENT_SETTINGS) delete settings[name];
  const { PORT, CLUSTER_MODE, ETCD_ENDPOINTS } = parsed.data;
  return {
    mode: CLUSTER_MODE ? 'distributed' : undefined,
    port: PORT,
    listen: assigned.LISTEN_ADDRESS,
    dataDirectory: assigned.DATA_DIRECTORY && resolve(home.root, assigned.DATA_DIRECTORY),
    etcd: ETCD_ENDPOINTS.length > 0 ? ETCD_ENDPOINTS : undefined,
    settings,
  };
}

function overlay(under: PartialTopology, over: PartialTopology): PartialTopology {
  // A brick count that was given earlier must not cancel a new count of nodes.
  const storage = over.nodes === undefined ? under.storage : { ...under.storage, bricks: undefined };
  return {
    ...defined(under),
    ...defined(over),
    storage: { ...defined(storage), ...defined(over.storage) },
    images: { ...defined(under.images), ...defined(over.images) },
    settings: { ...under.settings, ...over.settings },
  };
}

function defined<T extends object>(fields: T | undefined): Partial<T> {
  return Object.fromEntries(Object.entries(fields ?? {}).filter(([, value]) => value !== undefined)) as Partial<T>;
}

/** Containers and volumes are named for the deployment, so each home on a machine needs its own name. */
function nameOf(home: Home): string {
  return `jaguar-${createHash('sha256').update(home.root).digest('hex').slice(0, 6)}`;
}
