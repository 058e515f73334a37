/** Why a licence, a request or a key cannot be used. `hint` says what to do about it. */
export class LicenseError extends Error {
  override readonly name = 'LicenseError';

  constructor(
    message: string,
    readonly hint: string,
  ) {
    super(message);
  }
}
