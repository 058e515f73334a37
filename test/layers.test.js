import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import test from 'ava';

const SOURCE = fileURLToPath(new URL('../src', import.meta.url));
const LAYERS = ['types', 'storage', 'log', 'engine', 'ingest', 'sql', 'wire', 'server'];

/** Every relative import under `folder`, as paths from src/. */
function importsOf(folder) {
  const files = readdirSync(SOURCE, { recursive: true }).filter((f) => f.startsWith(`${folder}/`) && f.endsWith('.ts'));
  return files.flatMap((file) => {
    const specifiers = readFileSync(join(SOURCE, file), 'utf8').matchAll(/(?:from|import)\s*\(?'(\.[^']*)'/g);
    return [...specifiers].map(([, path]) => ({ file, target: relative(SOURCE, join(SOURCE, dirname(file), path)) }));
  });
}

function importsOutside(folder, allowed) {
  const permitted = [`${folder}/`, 'version.js', ...allowed];
  return importsOf(folder).filter(({ target }) => !permitted.some((prefix) => target.startsWith(prefix)));
}

for (const [level, layer] of LAYERS.entries()) {
  test(`${layer} imports only from the layers beneath it`, (t) => {
    const beneath = LAYERS.slice(0, level).map((name) => `${name}/`);
    t.deepEqual(importsOutside(layer, layer === 'server' ? [...beneath, 'license/'] : beneath), []);
  });
}

test('provision knows the server only through the client, the configuration schema and licences', (t) => {
  t.deepEqual(importsOutside('provision', ['client/', 'license/', 'server/config/']), []);
});
