/** Goes on at once when there is nothing to wait for, which `await` never does. */
export function then<T, U>(first: T | Promise<T>, next: (value: T) => U): U | Promise<Awaited<U>> {
  return first instanceof Promise ? (first.then(next) as Promise<Awaited<U>>) : next(first);
}
