import { SqlError, SqlState } from '../../types/sql-error.js';
import type { Bulletin } from '../state/bulletin.js';
import type { Version } from '../state/version.js';

const FREE_SLOT = -1;

/** The database at one position. Its files and memtables are kept until it is released. */
export class Snapshot {
  private isHeld = true;

  constructor(
    readonly version: Version,
    readonly position: number,
    private readonly pin: Pin,
  ) {}

  release(): void {
    if (this.isHeld) this.pin.release();
    this.isHeld = false;
  }
}

/** A slot in shared memory that tells the host of a version in use, and the count of its users on this thread. */
class Pin {
  users = 0;

  constructor(
    private readonly pins: Int32Array,
    private readonly slot: number,
  ) {}

  hold(versionNumber: number): void {
    if (this.users++ === 0) Atomics.store(this.pins, this.slot, versionNumber);
  }

  release(): void {
    if (--this.users === 0) Atomics.store(this.pins, this.slot, FREE_SLOT);
  }
}

/** Takes snapshots on one thread, with no lock and no message. */
export class Snapshots {
  private readonly allPins: Pin[] = [];
  private pin: Pin | undefined;
  private pinnedNumber = 0;

  /** `latestVersion` returns a version at least as new as the number that it is given. */
  constructor(
    private readonly bulletin: Bulletin,
    private readonly pins: Int32Array,
    private readonly latestVersion: (number: number) => Version,
  ) {}

  /** It is not held, so only its catalog and names may be used. */
  get current(): Version {
    return this.latestVersion(this.bulletin.versionNumber);
  }

  take(): Snapshot {
    for (;;) {
      const version = this.current;
      const pin = this.pinFor(version.number);
      pin.hold(version.number);
      const { position } = this.bulletin;
      // If no newer version is out even now, the host will see the pin before it lets this one go,
      // and the position cannot belong to a newer one.
      if (this.bulletin.versionNumber <= version.number) {
        return new Snapshot(version, Math.max(position, version.position), pin);
      }
      pin.release();
    }
  }

  private pinFor(versionNumber: number): Pin {
    if (this.pin === undefined || this.pinnedNumber !== versionNumber) {
      this.pin = this.allPins.find(({ users }) => users === 0) ?? this.newPin();
      this.pinnedNumber = versionNumber;
    }
    return this.pin;
  }

  private newPin(): Pin {
    if (this.allPins.length === this.pins.length) {
      throw new SqlError(SqlState.insufficientResources, 'too many transactions are open', {
        hint: 'End those that have been open longest.',
      });
    }
    const pin = new Pin(this.pins, this.allPins.length);
    this.allPins.push(pin);
    return pin;
  }
}
