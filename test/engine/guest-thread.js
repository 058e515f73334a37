// A thread that moves money between accounts and notes each move in `moves`, perhaps with a planted fault.

import { parentPort, workerData } from 'node:worker_threads';
import { attachEngine } from '#dist/engine/attach-engine.js';
import { GuestLog } from '#dist/log/file/guest-log.js';
import { LogTail } from '#dist/log/file/log-tail.js';
import { LocalFile } from '#dist/storage/files/local-file-system.js';
import { Memtable } from '#dist/storage/memtable/memtable.js';
import { put, tableIn } from '../support/tables.js';

const { link, firstId, moveCount, accountCount, fault } = workerData;

// Whether the thread commits by itself must not depend on how busy the test's disk is.
Object.defineProperty(LogTail.prototype, 'isSteady', { get: () => true });

/** Makes `act` happen just before the first call of a method that `matches`, or its `count`th. */
function plant(prototype, name, act, { count = 1, matches = () => true } = {}) {
  const original = prototype[name];
  prototype[name] = function (...args) {
    if (matches(this) && --count === 0) act();
    return original.apply(this, args);
  };
}
const die = () => process.exit(1);
const isShared = ({ bytes }) => bytes.buffer instanceof SharedArrayBuffer;
const FAULTS = {
  'before it writes': () => plant(LocalFile.prototype, 'write', die),
  'before it syncs': () => plant(LocalFile.prototype, 'syncBlocking', die),
  'before its receipt': () => plant(LocalFile.prototype, 'write', die, { count: 2 }),
  'with half its rows applied': () => plant(Memtable.prototype, 'insert', die, { count: 3, matches: isShared }),
  'a failed sync': () =>
    plant(LocalFile.prototype, 'syncBlocking', () => {
      throw new Error('EIO');
    }),
};
FAULTS[fault]?.();

const { tryAppend } = GuestLog.prototype;
GuestLog.prototype.tryAppend = function (payload) {
  const isAppended = tryAppend.call(this, payload);
  if (isAppended) parentPort.postMessage({ kind: 'appended' });
  return isAppended;
};

const engine = attachEngine(link);
async function move(id) {
  await engine.transact((transaction) => {
    for (const [account, change] of [
      [id % accountCount, 1],
      [(7 * id + 3) % accountCount, -1],
    ]) {
      const [, balance] = transaction.findDuplicate(tableIn(transaction, 'accounts'), [account, 0]).values;
      put(transaction, 'accounts', [account, balance + change]);
    }
    put(transaction, 'moves', [id]);
  });
  parentPort.postMessage({ kind: 'acknowledged', id });
}

try {
  for (let id = firstId; id < firstId + moveCount; id++) await move(id);
} catch ({ code }) {
  parentPort.postMessage({ kind: 'failed', code });
}
