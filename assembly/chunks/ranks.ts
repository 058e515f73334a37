// The range of ranks in the last field's chunk, as src/storage/block/rank.ts defines them.

export let leastRank: f64 = 0;
export let greatestRank: f64 = 0;

export function setRanks(least: f64, greatest: f64): void {
  leastRank = least;
  greatestRank = greatest;
}
