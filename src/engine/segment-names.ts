// A segment is named for the server that wrote it, which lets others tell an orphan from a file in progress.

const SEGMENT_NAME = /^([0-9a-f]{12})-[0-9a-f]{12}\.segment$/;

/** 48 random bits in hexadecimal. */
export function randomName(random: () => number): string {
  const half = (): string =>
    Math.floor(random() * 2 ** 24)
      .toString(16)
      .padStart(6, '0');
  return half() + half();
}

export function newSegmentName(server: string, random: () => number): string {
  return `${server}-${randomName(random)}.segment`;
}

/** Undefined for a file that is not a segment. */
export function writerOf(name: string): string | undefined {
  return SEGMENT_NAME.exec(name)?.[1];
}
