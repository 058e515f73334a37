import { execa } from 'execa';
import { commandPath } from './server.js';

/** Runs one of our commands that needs no server. A failure is a result too, with `exitCode` and `stderr`. */
export function runCommand(name, args = [], options = {}) {
  return execa(process.execPath, [commandPath(name), ...args], { reject: false, input: '', ...options });
}
