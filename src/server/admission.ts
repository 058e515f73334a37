import { setTimeout as sleep } from 'node:timers/promises';
import { SqlError, SqlState } from '../types/sql-error.js';
import type { LoginAttempt } from '../wire/wire-host.js';
import { LoginThrottle } from './login-throttle.js';

/** Process ids go to clients as positive 32-bit integers. */
const MAX_PROCESS_ID = 2 ** 31 - 1;
/** However low MAX_CONNECTIONS is, this many may be logging in, so that each can be told why it is refused. */
const MIN_LOGIN_PLACES = 1000;

/** Numbers the server's connections, and decides which may become sessions. */
export class Admission {
  failedLogins = 0;
  /** In order of arrival. */
  private readonly loggingIn = new Set<number>();
  private readonly sessions = new Set<number>();
  private readonly throttle = new LoginThrottle();
  private lastProcessId = 0;

  constructor(public maxConnections: number) {}

  get sessionCount(): number {
    return this.sessions.size;
  }

  get loggingInCount(): number {
    return this.loggingIn.size;
  }

  /**
   * Takes note of a new connection. If too many have yet to log in, the oldest must be closed:
   * refusing the newest would let silent connections keep everyone out.
   */
  arrive(): { readonly processId: number; readonly displacedId: number | undefined } {
    do this.lastProcessId = (this.lastProcessId % MAX_PROCESS_ID) + 1;
    while (this.sessions.has(this.lastProcessId));
    this.loggingIn.add(this.lastProcessId);
    if (this.loggingIn.size <= Math.max(this.maxConnections, MIN_LOGIN_PLACES))
      return { processId: this.lastProcessId, displacedId: undefined };
    const [oldest] = this.loggingIn;
    this.loggingIn.delete(oldest);
    return { processId: this.lastProcessId, displacedId: oldest };
  }

  /** Resolves if the connection is now a session. */
  async admit({ processId, user, address, passwordMatches }: LoginAttempt): Promise<void> {
    const waitMs = this.throttle.schedule(`${address} ${user}`, passwordMatches, performance.now());
    if (waitMs === undefined || !passwordMatches) this.failedLogins++;
    if (waitMs === undefined) {
      throw new SqlError(
        SqlState.invalidPassword,
        `password authentication failed for user "${user}": too many attempts at once`,
        {
          hint: 'Logins for this user from your address keep failing. Wait a few seconds, then try again.',
        },
      );
    }
    if (waitMs > 0) await sleep(waitMs, undefined, { ref: false });
    if (!passwordMatches)
      throw new SqlError(SqlState.invalidPassword, `password authentication failed for user "${user}"`);
    if (this.sessions.size >= this.maxConnections) {
      throw new SqlError(
        SqlState.tooManyConnections,
        `sorry, too many clients already: the limit is ${this.maxConnections}`,
        {
          hint: 'Close some connections, or raise MAX_CONNECTIONS in jaguar.conf and send jdbserv a SIGHUP.',
        },
      );
    }
    // A connection that left while it waited is in neither set, and must not take up a place.
    if (this.loggingIn.delete(processId)) this.sessions.add(processId);
  }

  leave(processId: number): void {
    this.loggingIn.delete(processId);
    this.sessions.delete(processId);
  }
}
