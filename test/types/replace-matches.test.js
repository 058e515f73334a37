import test from 'ava';
import fc from 'fast-check';
import { replaceMatches } from '#dist/types/replace-matches.js';

test('a long text is replaced as String.replace would', (t) => {
  const patterns = fc.constantFrom(/''/g, /(a)|\\(.)/gs, /([^ ]*) */g);
  const substitute = (match, group) => `<${match.length}${typeof group === 'string' ? group : ''}>`;
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(..."a'\\ é"), minLength: 1 }), patterns, (unit, pattern) => {
      const text = unit.repeat(Math.ceil(20_000 / unit.length));
      t.true(replaceMatches(text, pattern, substitute) === text.replace(pattern, substitute));
    }),
    { numRuns: 40 },
  );
});
