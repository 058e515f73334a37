import { checkLicense, type LicenseStatus } from '../license/check-license.js';
import { SqlError, type SqlErrorData, SqlState } from '../types/sql-error.js';
import type { Home } from './config/home.js';
import type { Log } from './logging/log.js';
import { ServerError } from './server-error.js';

const WARNING_PERIOD_MS = 7 * 24 * 3_600_000;
const REMINDER_INTERVAL_MS = 3_600_000;

/**
 * Applies the licence. A server needs one to start, but expiry never locks data away: a running
 * server carries on and warns, and one that starts with an expired licence serves reads and backups.
 */
export class LicenseGuard {
  /** Set only by starting with an expired licence, and cleared by a valid one. */
  writeRefusal: SqlErrorData | undefined;
  expiresAt: Date | undefined;
  private reminder: NodeJS.Timeout | undefined;

  /** Throws if the licence is missing or invalid. */
  constructor(
    private readonly home: Home,
    issuer: string | undefined,
    private readonly log: Log,
  ) {
    const status = checkLicense(home.confDirectory, { issuer });
    if (status.kind !== 'valid' && status.kind !== 'expired') throw new ServerError(status.message, status.hint);
    if (status.kind === 'expired') {
      this.writeRefusal = new SqlError(
        SqlState.readOnlySqlTransaction,
        `the server is read-only because ${status.message}`,
        {
          hint: 'Reads and backups still work. Put a new licence in conf/license.txt and send jdbserv a SIGHUP.',
        },
      ).toData();
    }
    this.adopt(status);
  }

  /** Reads the licence again. A bad one is reported, changes nothing, and gives false. */
  reload(issuer: string | undefined): boolean {
    const status = checkLicense(this.home.confDirectory, { issuer });
    if (status.kind === 'valid' || status.kind === 'expired') {
      this.adopt(status);
      return true;
    }
    this.log.write('fault', `the licence was not reloaded, and the old one stays: ${status.message}`, {
      hint: status.hint,
    });
    return false;
  }

  stop(): void {
    clearTimeout(this.reminder);
  }

  private adopt(status: Extract<LicenseStatus, { kind: 'valid' | 'expired' }>): void {
    this.expiresAt = status.license.expiresAt;
    if (status.kind === 'valid') {
      this.writeRefusal = undefined;
      this.log.write('lifecycle', status.message);
    }
    this.remind();
  }

  private remind(): void {
    this.stop();
    if (this.expiresAt === undefined) return;
    const leftMs = this.expiresAt.getTime() - Date.now();
    const end = this.expiresAt.toISOString();
    if (leftMs <= 0) {
      const effect = this.writeRefusal ? 'serves only reads and backups' : 'will be read-only after its next start';
      this.log.write(
        'warning',
        `the licence expired at ${end}; until it has a new one and a SIGHUP, the server ${effect}`,
      );
    } else if (leftMs < WARNING_PERIOD_MS) {
      this.log.write('warning', `the licence expires at ${end}; run reqlicense to ask for a new one`);
    }
    const delayMs = leftMs > 0 ? Math.min(leftMs + 1, REMINDER_INTERVAL_MS) : REMINDER_INTERVAL_MS;
    this.reminder = setTimeout(() => this.remind(), delayMs).unref();
  }
}
