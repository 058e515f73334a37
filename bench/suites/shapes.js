import { rmSync } from 'node:fs';
import { scatter } from '../data.js';
import { compareLoad, drop } from '../measure.js';

const TEXT_KEYED = { columns: { k: 'text', a: 'text', b: 'text' }, key: ['k'] };

function shapesOf(data) {
  const values = () => `${data.text(16)},${data.text(16)}`;
  const varied = () => data.text(2 + data.below(50));
  return {
    'variable-length text': [TEXT_KEYED, (i) => `${data.key(i).slice(0, 6 + (i % 11))},${varied()},${varied()}`],
    'integer keys': [
      { columns: { k: 'bigint', a: 'integer', b: 'text' }, key: ['k'] },
      (i) => `${scatter(i)},${data.below(1e6)},${data.text(16)}`,
    ],
    'composite keys': [
      { columns: { k: 'integer', day: 'date', a: 'text', b: 'text' }, key: ['k', 'day', 'a'] },
      (i) => `${data.below(1000)},2025-0${1 + data.below(9)}-1${data.below(10)},${data.key(i)},${data.text(16)}`,
    ],
    'presorted keys': [TEXT_KEYED, (i) => `${String(i).padStart(16, '0')},${values()}`],
    'skewed keys': [
      TEXT_KEYED,
      (i) => `${i % 10 === 0 ? data.text(8) : 'crowding'}${data.key(i).slice(0, 8)},${values()}`,
    ],
    'a long common prefix': [TEXT_KEYED, (i) => `https://example.org/catalogue/items/by-id/${data.key(i)},${values()}`],
    'quoted fields': [
      TEXT_KEYED,
      (i) => `"${data.key(i)}","${data.text(8)}, ${data.text(6)}","${data.text(6)} ""${data.text(5)}"""`,
    ],
  };
}

/** Loads of files unlike the manual's, to show that the speed is not fitted to one. */
export async function shapes({ systems, data, rows, runs, report }) {
  const pair = [systems.jaguar, systems.postgres];
  for (const [shape, [definition, lineOf]] of Object.entries(shapesOf(data))) {
    const table = { name: 'shaped', ...definition };
    const file = data.write(table, rows, lineOf);
    report.time(
      `Load: ${shape}`,
      await compareLoad(
        pair.map((system) => ({ system })),
        table,
        file,
        runs,
      ),
    );
    rmSync(file);
  }
  await drop(pair, 'shaped');
}
