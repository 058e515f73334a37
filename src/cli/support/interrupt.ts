/** Lets Ctrl-C, `kill` or a lost terminal stop the work in order, so that no half of it stays. A second one ends the process. */
export function abortOnInterrupt(): AbortSignal {
  const controller = new AbortController();
  const abort = (): void => controller.abort(new Error('interrupted'));
  process.once('SIGINT', abort).once('SIGTERM', abort).once('SIGHUP', abort);
  return controller.signal;
}
