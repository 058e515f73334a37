// The entry point of a session thread.

import { parentPort, workerData } from 'node:worker_threads';
import { attachEngine } from '../../engine/attach-engine.js';
import { receiveSockets } from './handoff.js';
import { ThreadConnections } from './thread-connections.js';
import type { SessionThreadData } from './thread-methods.js';

if (parentPort === null) throw new Error('this file runs only as a thread of jdbserv');
const data: SessionThreadData = workerData;
const connections = new ThreadConnections(attachEngine(data.link), parentPort, data);
receiveSockets(data.handoffPath, (processId, socket) => connections.accept(processId, socket));
