import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';

/** The full path of a program on PATH or in one of `extraDirectories`, or undefined. */
export function findProgram(name, extraDirectories = []) {
  const directories = [...extraDirectories, ...process.env.PATH.split(delimiter)];
  return directories
    .map((directory) => join(directory, name))
    .find((path) => {
      try {
        accessSync(path, constants.X_OK);
        return true;
      } catch {
        return false;
      }
    });
}
