/** What jdbserv tells jdbstart. */
export type StartReport =
  | { readonly kind: 'started'; readonly address: string; readonly port: number; readonly warning: string | undefined }
  | { readonly kind: 'failed'; readonly message: string; readonly hint: string | undefined };
