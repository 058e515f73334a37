// Loaded into jdbserv with --import: each SIGUSR2 ends the oldest session thread, as running out of memory would.
import { syncBuiltinESMExports } from 'node:module';
import threads from 'node:worker_threads';

const sessionThreads = [];

threads.Worker = class extends threads.Worker {
  constructor(file, options) {
    super(file, options);
    if (options.name === 'sessions') sessionThreads.push(this);
  }
};
syncBuiltinESMExports();

process.on('SIGUSR2', () => sessionThreads.shift().terminate());
