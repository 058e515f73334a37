// The inner loops of scans and queries, in AssemblyScript. src/types/stage.ts gives their types to TypeScript.

export { countByGroup, extremeByGroup, extremeOf, sumByGroup, sumOf } from './aggregates';
export {
  add,
  areWithin,
  divideFloats,
  divideWhole,
  multiplyFloats,
  multiplyWhole,
  remainder,
  subtract,
} from './arithmetic';
export { combineCodes, distancesFrom, firstNegative } from './codes';
export { packSelected, selectBetween, selectFlaggedCodes, spreadSelected } from './selections';
export { CODES, NUMBERS, OTHERS, ROWS, TEXT } from './stage';
export { greatestEnd, leastStart, selectTextsBetween } from './texts';
export { accumulateLengths, unpackCodes, unpackNumbers } from './unpack';
