// The range of ranks in the last field's chunk, as src/storage/block/rank.ts defines them.

let least: f64 = 0;
let greatest: f64 = 0;

export function setRanks(leastOfChunk: f64, greatestOfChunk: f64): void {
  least = leastOfChunk;
  greatest = greatestOfChunk;
}

export function leastRank(): f64 {
  return least;
}

export function greatestRank(): f64 {
  return greatest;
}
