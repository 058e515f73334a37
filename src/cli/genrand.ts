#!/usr/bin/env node
import { runGenrand } from '../tools/genrand/run-genrand.js';
import { createCommand, runCommand, wholeNumber } from './support/command.js';

const MAX_ROWS = 1e12;

await runCommand(
  createCommand('genrand', 'Writes genrand.out: a header, then rows of random 16-character fields with distinct keys.')
    .argument('<count>', 'the number of rows', wholeNumber(0, MAX_ROWS))
    .argument('<seed>', 'any whole number; the same seed gives the same keys', wholeNumber(0))
    .option('--header <names>', 'the column names, such as uid,v1,v2,v3 (default: ask on standard input)')
    .action(runGenrand),
);
