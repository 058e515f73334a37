// Loaded into jdbserv with --import, to harm its oldest session thread. SIGUSR2 ends it, as running out
// of memory would. SIGWINCH blocks it for as long as the file `hung`, which it makes in the home, exists.
import { existsSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import threads from 'node:worker_threads';

const orders = new BroadcastChannel('thread faults');
orders.unref();

if (threads.isMainThread) {
  const sessionThreads = [];
  threads.Worker = class extends threads.Worker {
    constructor(file, options) {
      super(file, options);
      if (options.name === 'sessions') sessionThreads.push(this);
    }
  };
  syncBuiltinESMExports();
  process.on('SIGUSR2', () => sessionThreads.shift().terminate());
  process.on('SIGWINCH', () => orders.postMessage(sessionThreads[0].threadId));
} else {
  orders.onmessage = ({ data: threadId }) => {
    if (threadId !== threads.threadId) return;
    const hung = join(process.env.JAGUAR_HOME, 'hung');
    writeFileSync(hung, '');
    while (existsSync(hung)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
  };
}
