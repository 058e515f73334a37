/** A notice or warning from the server, or from the client when it has moved to another server. */
export interface Notice {
  readonly severity: string;
  readonly code: string;
  readonly message: string;
  readonly detail?: string;
  readonly hint?: string;
}

export interface ErrorFields {
  readonly detail?: string;
  readonly hint?: string;
  /** One-based, in characters of the statement's text. */
  readonly position?: number;
  readonly where?: string;
  readonly table?: string;
  readonly column?: string;
  readonly constraint?: string;
}

/** The SQLSTATE codes that the client raises or acts on. */
export const ClientState = {
  cannotConnect: '08001',
  connectionClosed: '08003',
  /** The connection broke, and what was under way certainly did not commit. */
  connectionLost: '08006',
  /** The connection broke, and what was under way may have committed. */
  outcomeUnknown: '08007',
  invalidParameter: '22023',
  resultDropped: '24000',
  transactionAborted: '25P02',
  loginRefused: '28000',
  wrongPassword: '28P01',
  busy: '55006',
  canceled: '57014',
  serverUnavailable: '57P03',
  unreadableFile: '58030',
  missingFile: '58P01',
} as const;

/** Any failure of a connection or a statement. `code` is its SQLSTATE. */
export class JaguarError extends Error {
  override readonly name = 'JaguarError';

  constructor(
    readonly code: string,
    message: string,
    fields: ErrorFields = {},
  ) {
    super(message);
    Object.assign(this, Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)));
  }

  declare readonly detail?: string;
  declare readonly hint?: string;
  declare readonly position?: number;
  declare readonly where?: string;
  declare readonly table?: string;
  declare readonly column?: string;
  declare readonly constraint?: string;
}

export function canceledError(): JaguarError {
  return new JaguarError(ClientState.canceled, 'canceling statement due to user request');
}
