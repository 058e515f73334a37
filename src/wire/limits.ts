/** The most that a client may send in one message before it has logged in. */
export const MAX_LOGIN_MESSAGE_BYTES = 10_000;

/** The largest message that is read whole. CopyData is streamed, so it has no limit but the protocol's. */
export const MAX_MESSAGE_BYTES = 32 << 20;

/** PostgreSQL's own limit. A greater length means that the client is not speaking the protocol. */
export const MAX_PLAUSIBLE_MESSAGE_BYTES = 1 << 30;

/** The memory that the unfinished messages of one thread's clients may take together. */
export const MAX_PARTIAL_MESSAGES_BYTES = 192 << 20;

/** How much is read ahead of a busy session. Reading on is how a vanished client is noticed. */
export const READ_AHEAD_BYTES = 64 << 10;

/** Output is sent once this much has gathered, even in the middle of a result. */
export const SEND_THRESHOLD_BYTES = 64 << 10;
