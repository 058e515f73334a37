import { readFileSync } from 'node:fs';

/** The fenced blocks of one language in a page under docs/. */
export function examplesOf(page, language) {
  const text = readFileSync(new URL(`../../docs/${page}`, import.meta.url), 'utf8');
  return [...text.matchAll(/^```(\w*)\n(.*?)^```$/gms)]
    .filter((block) => block[1] === language)
    .map((block) => block[2]);
}

/** Creates the user and the table that the examples in docs/clients.md expect. */
export async function prepareClientExamples(server) {
  await server.query("create user test password 'test'");
  await server.query(examplesOf('clients.md', 'sql')[0]);
}
