/** A reason why the server cannot start, stop or reload, which its operator can mend. `hint` says how. */
export class ServerError extends Error {
  override readonly name = 'ServerError';

  constructor(
    message: string,
    readonly hint?: string,
  ) {
    super(message);
  }
}
