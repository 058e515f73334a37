import { gzipSync } from 'node:zlib';
import test from 'ava';
import iconv from 'iconv-lite';
import { decompress } from '#dist/ingest/input/decompress.js';
import { BASIC, loads, refuses } from '../../support/load-cases.js';
import { inPieces } from '../../support/loading.js';

const FILE = 'id,t,n\n1,é,2\n';

async function unpacked(file, pieceBytes) {
  const pieces = [];
  for await (const piece of (await decompress(inPieces(file, pieceBytes))).content) pieces.push(Buffer.from(piece));
  return Buffer.concat(pieces).toString();
}

test('zeros may follow gzip and nothing may follow them, however it arrives', async (t) => {
  const text = FILE.repeat(30);
  // Left uncompressed, so that it ends beyond the bytes that are first read together.
  const member = gzipSync(text, { level: 0 });
  const padded = Buffer.concat([member, Buffer.alloc(9)]);
  for (const pieceBytes of [7, member.length - 1, member.length, member.length + 1, padded.length, 2 ** 16]) {
    t.is(await unpacked(padded, pieceBytes), text);
    t.is(await unpacked(Buffer.concat([member, padded]), pieceBytes), text + text);
    await t.throwsAsync(unpacked(Buffer.concat([padded, member]), pieceBytes), { message: /other data follows/ });
  }
});

loads('a file that was compressed twice is read', BASIC, gzipSync(gzipSync(FILE)), [[1, 'é', 2]], { notice: /gzip/ });

const archive = Buffer.alloc(1024);
archive.write('a.csv');
archive.write('ustar\x0000', 257);
archive.write(FILE, 512);
refuses('a tar archive is named, also inside gzip', BASIC, gzipSync(archive), '22P04', /a tar archive/);

for (const encoding of ['utf16le', 'utf16be']) {
  const file = iconv.encode('номер,имя\n1,Москва\n2,上海市\n', encoding);
  const rows = [
    [1, 'Москва'],
    [2, '上海市'],
  ];
  loads(`${encoding} with no mark is known in any script`, 'номер int key, имя text', file, rows, { notice: /UTF-16/ });
}
for (const file of ['1,t=abcd\0\n2,t=e\n', '1,t=abcde\n\x002,t=f\n', '1,t=Москва\0\n2,t=Киев\0\n']) {
  refuses(`a stray zero does not make UTF-16 of ${JSON.stringify(file)}`, BASIC, file, '22021', /0x00/, {
    format: 'V',
  });
}
loads(
  'UTF-16 with no mark is known in Chinese',
  '城市名称以及所在省份 text key',
  iconv.encode('城市名称以及所在省份\n中华人民共和国首都北京\n', 'utf16le'),
  [['中华人民共和国首都北京']],
  { notice: /UTF-16/ },
);

refuses(
  'a stated encoding may not contradict a byte-order mark',
  BASIC,
  `\ufeff${FILE}`,
  '22021',
  /mark of UTF-8, but the statement says windows-1252/,
  { encoding: 'windows-1252' },
);
for (const [encoding, written] of [
  ['utf8', 'utf8'],
  ['utf-16', 'utf16be'],
  ['utf-32', 'utf32be'],
]) {
  const file = iconv.encode(`\ufeff${FILE}`, written);
  loads(`the encoding ${encoding} agrees with the mark of ${written}`, BASIC, file, [[1, 'é', 2]], { encoding });
}

for (const [encoding, text] of [
  ['macintosh', 'José García of Málaga'],
  ['cp850', 'Jérôme Bäcker'],
  ['windows-1250', 'Lech Wałęsa z Gdańska'],
]) {
  const file = iconv.encode(`id,t\n1,${text}\n`, encoding);
  refuses(`${encoding} is not taken for Windows-1252`, BASIC, file, '22021', /^line 2: .*add the file's encoding/);
}
refuses(
  'a row that spans chunks counts only once towards the encoding',
  BASIC,
  iconv.encode(`id,t\n1,"Kraków${'\nline'.repeat(40)}"\n2,Wałęsa\n`, 'windows-1250'),
  '22021',
  /add the file's encoding/,
);
for (const text of ['l’été', 'Köln–Bonn', '5 m³', '¿Qué?', '£5', 'Škoda', 'so…on', 'Acme®s', 'Þórður']) {
  const file = iconv.encode(`id,t\n1,${text}\n`, 'cp1252');
  loads(`${text} is taken for Windows-1252`, BASIC, file, [[1, text, null]], { notice: /Windows-1252/ });
}

loads("DOS's end-of-file mark is not part of the last value", BASIC, 'id,t\n1,a\x1a', [[1, 'a', null]]);
