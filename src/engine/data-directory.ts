// A data directory holds:
//
//   segments/      the segment files
//   log/           for a lone server: the commit log and its checkpoint
//   lock           for a lone server: locked while it runs
//   cluster-<id>   for a cluster: an empty file that names the cluster whose log is in etcd

import { join } from 'node:path';
import type { CommitLog } from '../log/commit-log.js';
import { FileLog } from '../log/file/file-log.js';
import { type Directory, type FileSystem, writeWholeFile } from '../storage/files/file-system.js';
import { localFileSystem } from '../storage/files/local-file-system.js';
import { SqlError, SqlState } from '../types/sql-error.js';
import type { EngineOptions, Tuning } from './engine-options.js';

const CLUSTER_MARK = 'cluster-';

export interface DataDirectory {
  readonly segments: Directory;
  readonly log: CommitLog;
  close(): Promise<void>;
}

/** Opens the directory and the log that belong together, or refuses. */
export async function openDataDirectory(
  options: EngineOptions,
  tuning: Tuning,
  random: () => number,
): Promise<DataDirectory> {
  const path = options.dataDirectory;
  const fileSystem = options.simulation?.fileSystem ?? localFileSystem;
  const root = await fileSystem.directory(path);
  // It is made last, so that a directory that is refused, such as a bare mount point, is left empty.
  const openSegments = (): Promise<Directory> => fileSystem.directory(join(path, 'segments'));
  const log = options.simulation?.sharedLog ?? (options.etcd && (await openEtcdLog(options.etcd, root, path)));
  if (log !== undefined) {
    const segments = await openSegments().catch((error) => log.close().then(() => Promise.reject(error)));
    return { segments, log, close: () => log.close() };
  }

  if ((await clusterIdsIn(root)).length > 0) {
    throw refusal(
      `${path} belongs to a cluster, so a lone server cannot open it`,
      'Set CLUSTER_MODE=yes and ETCD_ENDPOINTS.',
    );
  }
  return { segments: await openSegments(), ...(await openLockedLog(fileSystem, path, tuning, random)) };
}

async function openLockedLog(
  fileSystem: FileSystem,
  path: string,
  { logFileBytes }: Tuning,
  random: () => number,
): Promise<Omit<DataDirectory, 'segments'>> {
  const lock = await fileSystem.tryLock(join(path, 'lock'));
  if (lock === undefined) {
    throw new SqlError(SqlState.objectInUse, `the data directory ${path} is in use by another server or program`, {
      hint: 'Stop that one first, or connect to it instead.',
    });
  }
  try {
    const log = await FileLog.open(await fileSystem.directory(join(path, 'log')), { random, fileBytes: logFileBytes });
    return { log, close: () => log.close().finally(() => lock.release()) };
  } catch (error) {
    lock.release();
    throw error;
  }
}

async function openEtcdLog(
  etcd: NonNullable<EngineOptions['etcd']>,
  root: Directory,
  path: string,
): Promise<CommitLog> {
  if ((await root.list()).includes('log')) {
    throw refusal(
      `${path} belongs to a lone server, so a cluster cannot open it`,
      'Give the cluster an empty directory, and move the data with "jadmin backup" and "jadmin restore".',
    );
  }
  const { EtcdLog } = await import('../log/etcd/etcd-log.js');
  const log = new EtcdLog(etcd);
  try {
    // A server marks the directory after etcd has an id and before it appends, and these reads go the other way.
    const hasEntries = (await log.head()) > 0;
    const marks = await clusterIdsIn(root);
    const id = marks.length > 0 || hasEntries ? await log.clusterId() : await log.claimClusterId();
    if (marks.length === 0 && !hasEntries) await mark(root, `${CLUSTER_MARK}${id}`);
    const found = await clusterIdsIn(root);
    if (found.length === 1 && found[0] === id) return log;
    const directoryHas = found.length === 0 ? 'belongs to no cluster' : `belongs to cluster ${found.join(' and ')}`;
    throw refusal(
      `the data directory and etcd belong to different clusters: ${path} ${directoryHas}, and etcd holds ${id === undefined ? 'none' : `cluster ${id}`}`,
      'Check that the shared volume is mounted, and that ETCD_ENDPOINTS names the etcd that goes with it.',
    );
  } catch (error) {
    await log.close();
    throw error;
  }
}

/** Several servers may start on an empty directory at once. */
async function mark(root: Directory, name: string): Promise<void> {
  await writeWholeFile(root, name, new Uint8Array(0)).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'EEXIST') throw error;
  });
}

async function clusterIdsIn(root: Directory): Promise<string[]> {
  return (await root.list())
    .filter((name) => name.startsWith(CLUSTER_MARK))
    .map((name) => name.slice(CLUSTER_MARK.length));
}

function refusal(message: string, hint: string): SqlError {
  return new SqlError(SqlState.objectNotInPrerequisiteState, message, { hint });
}
