/** Far more than any licence, request or key, however it was wrapped. */
export const MAX_TEXT_BYTES = 64 * 1024;

/** The text of a small file, which Windows editors may have saved as UTF-16. */
export function decodeSavedText(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder('utf-16le').decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder('utf-16be').decode(bytes);
  return bytes.toString('utf8');
}

/** Drops what mail and editors add to pasted text: blanks, line breaks, invisible marks, quotes and `>`. */
export function unwrap(text: string): string {
  return text.replace(/[\s\p{Cf}>"'“”‘’]/gu, '');
}

/** Decodes base64url. Node would skip foreign characters and spare bits, and so let changed text pass. */
export function decodeExactly(text: string): Buffer | undefined {
  const bytes = Buffer.from(text, 'base64url');
  return bytes.toString('base64url') === text ? bytes : undefined;
}
