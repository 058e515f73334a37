// The entry point of a pool thread.

import { getPriority, setPriority } from 'node:os';
import { type MessagePort, workerData } from 'node:worker_threads';
import { whileThreadIsHeld } from '../../types/interrupts.js';
import { Bulletin } from '../state/bulletin.js';
import { runTask, type TaskCall } from '../tasks/task-call.js';
import { Channel, type Parcel } from './channel.js';
import { tidySoon } from './garbage.js';
import { openSegmentStore, type ThreadSetup } from './thread-setup.js';

export interface PoolWorkerData {
  readonly setup: ThreadSetup;
  readonly port: MessagePort;
}

export interface PoolCall extends Parcel<TaskCall> {
  readonly server: string;
}

/** Lookups and commits then get a core as soon as they want one, however busy the pool is. */
const NICENESS = 10;

const { setup, port } = workerData as PoolWorkerData;
let server = '';
const environment = {
  segments: openSegmentStore(setup, () => server),
  scratchDirectory: setup.scratchDirectory,
  bulletin: new Bulletin(setup.bulletin),
};

// Only on Linux does a priority belong to the thread and not to the whole process.
if (process.platform === 'linux') setPriority(Math.min(19, getPriority() + NICENESS));

const run = (call: PoolCall, signal: () => AbortSignal): Promise<Parcel> => {
  server = call.server;
  return runTask(call.content, environment, signal()).finally(tidySoon);
};
const channel = new Channel(port, { run }, true);
whileThreadIsHeld(() => channel.receiveCancels());
