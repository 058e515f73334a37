import type { Interface } from 'node:readline';
import type { ReadStream } from 'node:tty';

const OWN_PROCESS_GROUP = 0;

/**
 * Has Ctrl-Z stop the whole job, as the terminal would if it were not in raw mode, and calls `redraw` after `fg`.
 * Readline's own handling stops this process alone, and never reads again.
 */
export function suspendOnCtrlZ(lines: Interface, terminal: ReadStream, redraw: () => void): void {
  lines.on('SIGTSTP', () => {
    terminal.setRawMode(false);
    // It returns when the job continues, or at once where no shell controls jobs.
    process.kill(OWN_PROCESS_GROUP, 'SIGTSTP');
    terminal.setRawMode(true);
    redraw();
  });
}
