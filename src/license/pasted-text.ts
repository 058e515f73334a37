/** Far more than any licence, request or key, however it was wrapped. */
export const MAX_TEXT_BYTES = 64 * 1024;

/** Drops what mail and editors add to pasted text: blanks, line breaks, invisible marks, quotes and `>`. */
export function unwrap(text: string): string {
  return text.replace(/[\s\p{Cf}>"'“”‘’]/gu, '');
}

/** Decodes base64url. Node would skip foreign characters and spare bits, and so let changed text pass. */
export function decodeExactly(text: string): Buffer | undefined {
  const bytes = Buffer.from(text, 'base64url');
  return bytes.toString('base64url') === text ? bytes : undefined;
}
