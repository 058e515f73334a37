/** A failure that the user can mend. `hint` says how, and `detail` holds evidence such as log lines. */
export class ProvisionError extends Error {
  override readonly name = 'ProvisionError';

  constructor(
    message: string,
    readonly hint?: string,
    readonly detail?: string,
  ) {
    super(message);
  }
}

/** Anything thrown, as a `ProvisionError`. Errors of the client and the licence bring their own hints. */
export function asProvisionError(error: unknown): ProvisionError {
  if (error instanceof ProvisionError) return error;
  if (!(error instanceof Error)) return new ProvisionError(String(error));
  const { hint }: Error & { hint?: unknown } = error;
  return new ProvisionError(error.message, typeof hint === 'string' ? hint : undefined);
}
