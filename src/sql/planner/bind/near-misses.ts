const MAX_SUGGESTIONS = 3;
const MIN_FRAGMENT_LENGTH = 3;

/** The candidates that a mistaken name most likely meant: a slip in typing, another letter case, or part of it. */
export function nearMisses<T extends { readonly name: string }>(name: string, candidates: readonly T[]): T[] {
  const scores = candidates.map((candidate) => remoteness(name.toLowerCase(), candidate.name.toLowerCase()));
  const best = scores.reduce((a, b) => Math.min(a, b), Number.MAX_VALUE);
  return candidates.filter((_, i) => scores[i] === best).slice(0, MAX_SUGGESTIONS);
}

function remoteness(written: string, name: string): number {
  const tolerance = Math.min(3, Math.floor(written.length / 2));
  if (Math.abs(written.length - name.length) <= tolerance) {
    const distance = editDistance(written, name);
    if (distance <= tolerance) return distance;
  }
  const [short, long] = written.length < name.length ? [written, name] : [name, written];
  // Being a part of the name counts for more than two slips do, and for less than one.
  return short.length >= MIN_FRAGMENT_LENGTH && long.includes(short) ? 1.5 : Number.POSITIVE_INFINITY;
}

function editDistance(a: string, b: string): number {
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
    }
    previous = row;
  }
  return previous[b.length];
}

/** A hint that offers the names, or none if there are none. `what` is `column` or `table`. */
export function suggestion(what: string, names: readonly string[]): string | undefined {
  if (names.length === 0) return undefined;
  return `Perhaps you meant to reference ${names.map((name) => `the ${what} "${name}"`).join(' or ')}.`;
}
