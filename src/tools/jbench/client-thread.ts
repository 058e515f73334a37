import { once } from 'node:events';
import { parentPort, workerData } from 'node:worker_threads';
import { connectGroup } from './client-group.js';

if (parentPort === null) throw new Error('this module is the body of a worker thread');
const group = await connectGroup(workerData);
parentPort.postMessage('connected');
await once(parentPort, 'message');
await group.run();
parentPort.postMessage('finished');
await group.close();
