import type { Channel } from './channel.js';
import type { Inbox } from './inbox.js';
import type { Outbox } from './outbox.js';

/** A client's socket with its buffers, which pass from the login to the session. */
export interface Link {
  readonly channel: Channel;
  readonly inbox: Inbox;
  readonly outbox: Outbox;
}
