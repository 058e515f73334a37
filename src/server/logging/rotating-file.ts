import { closeSync, existsSync, fstatSync, mkdirSync, openSync, renameSync, rmSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';

interface RotationLimits {
  readonly sizeBytes: number;
  /** The current file counts as one. */
  readonly fileCount: number;
}

/** A file that is appended to until it is full, and then becomes `path.1`, `path.2` and so on. */
export class RotatingFile {
  private limits: RotationLimits = { sizeBytes: Number.POSITIVE_INFINITY, fileCount: 1 };
  private descriptor: number | undefined;
  private sizeBytes = 0;

  constructor(private readonly path: string) {}

  reopen(limits: RotationLimits): void {
    this.limits = limits;
    this.open();
  }

  write(line: string): void {
    const isFull = this.sizeBytes > 0 && this.sizeBytes + Buffer.byteLength(line) > this.limits.sizeBytes;
    if (isFull) this.shiftOldFiles();
    const descriptor = isFull || this.descriptor === undefined ? this.open() : this.descriptor;
    this.sizeBytes += writeSync(descriptor, line);
  }

  private open(): number {
    mkdirSync(dirname(this.path), { recursive: true });
    // Statements in the log can hold users' data.
    const descriptor = openSync(this.path, 'a', 0o600);
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = descriptor;
    this.sizeBytes = fstatSync(descriptor).size;
    return descriptor;
  }

  private shiftOldFiles(): void {
    const nameOf = (age: number): string => (age === 0 ? this.path : `${this.path}.${age}`);
    const oldest = this.limits.fileCount - 1;
    for (let age = oldest; existsSync(nameOf(age)); age++) rmSync(nameOf(age));
    for (let age = oldest - 1; age >= 0; age--) {
      if (existsSync(nameOf(age))) renameSync(nameOf(age), nameOf(age + 1));
    }
  }
}
