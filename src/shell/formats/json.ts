import { distinctNames, isNumeric, TypeOid } from '../../client/values.js';
import type { CreateWriter } from './result-format.js';

/** What JSON allows raw and a terminal would obey. */
const UNPRINTABLE = /[\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;

function stringOf(text: string): string {
  return JSON.stringify(text).replace(UNPRINTABLE, (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** A number keeps every digit that the server sent. NaN and the infinities, which JSON lacks, become strings. */
function encoderOf(typeOid: number): (text: string) => string {
  if (typeOid === TypeOid.boolean) return (text) => String(text === 't');
  if (isNumeric(typeOid)) return (text) => (/^-?\d/.test(text) ? text : stringOf(text));
  return stringOf;
}

/** An array of objects, one a line. */
export const createWriter: CreateWriter = (columns, output) => {
  const keys = distinctNames(columns).map((name, i) => `${i === 0 ? '' : ','}${stringOf(name)}:`);
  const encoders = columns.map(({ typeOid }) => encoderOf(typeOid));
  let isFirst = true;
  return {
    row(texts) {
      let line = isFirst ? '[\n{' : ',\n{';
      isFirst = false;
      for (let i = 0; i < texts.length; i++) {
        const text = texts[i];
        line += keys[i] + (text === null ? 'null' : encoders[i](text));
      }
      return output.write(`${line}}`);
    },
    end: () => output.write(isFirst ? '[]\n' : '\n]\n'),
  };
};
