import { receiveMessageOnPort } from 'node:worker_threads';
import { ownedCopy } from '../types/bytes.js';
import { GuestCommitter } from './commit/guest-committer.js';
import type { Engine } from './engine.js';
import type { HostServices } from './host-services.js';
import { Snapshots } from './read/snapshots.js';
import { Bulletin } from './state/bulletin.js';
import { patchVersion, type Version, type VersionUpdate } from './state/version.js';
import { GatheredCall } from './tasks/gathered-call.js';
import { poolOver } from './tasks/task-call.js';
import { ThreadEngine } from './thread-engine.js';
import { Channel } from './threads/channel.js';
import type { LinkData } from './threads/link.js';
import { openSegmentStore } from './threads/thread-setup.js';

export type { LinkData };

/** Gives a worker thread its engine, from the data of a link that the host made for it. */
export function attachEngine(link: LinkData): Engine {
  let latest: Version | undefined;
  link.versions.on('message', (update: VersionUpdate) => {
    latest = patchVersion(latest, update);
  });
  link.versions.unref();
  /** A version is in the port before its number is shown, so it can be fetched without waiting for the event loop. */
  const latestVersion = (number: number): Version => {
    while (latest === undefined || latest.number < number) {
      const received = receiveMessageOnPort(link.versions);
      if (received === undefined) throw new Error('the engine is closed');
      latest = patchVersion(latest, received.message);
    }
    return latest;
  };

  const channel = new Channel(link.calls, {});
  const bulletin = new Bulletin(link.setup.bulletin);
  const snapshots = new Snapshots(bulletin, link.pins, latestVersion);
  const askHost: HostServices['commit'] = (request, signal) =>
    channel.call('commit', { ...request, rows: ownedCopy(request.rows) }, signal);
  const guest = link.guest && new GuestCommitter(link.guest, bulletin, snapshots, askHost);
  const catchingUp = new GatheredCall(() => channel.call('catchUp', undefined));
  const host: HostServices = {
    commit: guest?.commit.bind(guest) ?? askHost,
    reserve: (tableIds, signal) => channel.call('reserve', tableIds, signal),
    release: (id) => channel.call('release', id),
    catchUp: () => catchingUp.call(),
    flush: () => channel.call('flush', undefined),
    compact: () => channel.call('compact', undefined),
    verifyLog: () => channel.call('verifyLog', undefined),
  };
  const context = {
    segments: openSegmentStore(link.setup, () => snapshots.current.server),
    pool: poolOver((call, signal) => channel.call('run', call, signal), link.parallelism),
    host,
    snapshots,
    bulletin,
    random: Math.random,
    transactionBytes: link.transactionBytes,
  };
  return new ThreadEngine(context, link.setup.scratchDirectory, link.isClustered);
}
