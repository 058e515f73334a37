// Joins the modules that a command or a thread loads into a few files, because Node takes most of a
// millisecond for each file, on each thread. The commands replace what tsc wrote to dist/cli/, and the rest
// goes to dist/bundle/. The other files of dist/ stay as they are, for programs that import the package.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, isAbsolute, join, relative, sep } from 'node:path';
import { build } from 'rolldown';

/** Packages of about a hundred files each. The others are loaded from node_modules. */
const JOINED_PACKAGES = ['execa', 'yaml', 'zod'];

const isPackage = (name) => !name.startsWith('.') && !isAbsolute(name);
const definesTask = (text) => /^export const \w+ = defineTask\(/m.test(text);
/** Modules that a thread finds by their URL, and not through an import. */
const isThreadEntry = (text) => definesTask(text) || /^import \{.*\bworkerData\b/m.test(text);
/** These give a thread a URL made from their own. It must lead to a bundle, or the thread would have modules twice. */
const namesThreadEntry = (text) => definesTask(text) || text.includes('new Worker(');

function entriesOf(sources) {
  const entries = {};
  for (const file of readdirSync(sources, { recursive: true }).filter((name) => name.endsWith('.ts'))) {
    const path = join(sources, file);
    const text = readFileSync(path, 'utf8');
    const directory = text.startsWith('#!') ? 'cli' : isThreadEntry(text) ? 'bundle' : undefined;
    if (directory === undefined) continue;
    const name = `${directory}/${basename(file, '.ts')}`;
    if (name in entries) throw new Error(`${path} and ${entries[name]} would both be dist/${name}.js`);
    entries[name] = path;
  }
  return entries;
}

/** Has `import.meta.url` stay the place of the module's own file. Every bundle is one level below dist/. */
function keepModuleUrls(sources) {
  return {
    name: 'keep-module-urls',
    transform: {
      filter: { id: /\.ts$/, code: 'import.meta.url' },
      handler(text, path) {
        const place = namesThreadEntry(text) ? join('bundle', basename(path)) : relative(sources, path);
        const url = JSON.stringify(`../${place.replaceAll(sep, '/').replace(/\.ts$/, '.js')}`);
        return text.replaceAll('import.meta.url', `new URL(${url}, import.meta.url).href`);
      },
    },
  };
}

export async function bundle(root) {
  const [sources, dist] = [join(root, 'src'), join(root, 'dist')];
  const { output } = await build({
    cwd: root,
    input: entriesOf(sources),
    platform: 'node',
    external: (name, importer) => importer?.startsWith(sources) && isPackage(name) && !JOINED_PACKAGES.includes(name),
    plugins: [keepModuleUrls(sources)],
    output: { dir: dist, chunkFileNames: 'bundle/[name]-[hash].js', minifyInternalExports: false },
  });
  const written = new Set(output.map(({ fileName }) => fileName));
  for (const file of readdirSync(join(dist, 'bundle'))) {
    if (!written.has(`bundle/${file}`)) rmSync(join(dist, 'bundle', file));
  }
}
