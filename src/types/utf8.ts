/** Decodes a range, and throws 22021 for a zero byte or anything that is not UTF-8. */
export declare function decodeUtf8(bytes: Buffer, start: number, end: number): string;
/** Compares in the order of the UTF-8 bytes. */
export declare function compareText(a: string, b: string): number;
