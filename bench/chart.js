const COLOURS = { PostgreSQL: '#336791', DuckDB: '#d9a400', 'DuckDB, no key': '#8a6a00' };
const [WIDTH, LEFT, TOP, BAR, GAP, PER_DOUBLING] = [840, 290, 46, 11, 9, 68];
const LEVEL = LEFT + 2 * PER_DOUBLING;

/** An SVG of Jaguar's advantage in each work, on a scale that doubles. Bars to the left of 1x are losses. */
export function chartOf(comparisons) {
  const shapes = [];
  const text = (x, y, content, anchor = 'start') =>
    shapes.push(`<text x="${x}" y="${y}" text-anchor="${anchor}">${content}</text>`);
  const box = (x, y, width, height, colour) =>
    shapes.push(`<rect x="${x}" y="${y}" width="${width}" height="${height}" fill="${colour}"/>`);
  const xOf = (ratio) => Math.round(LEVEL + PER_DOUBLING * Math.min(5.5, Math.max(-2, Math.log2(ratio))));

  let y = TOP;
  for (const { title, ratios } of comparisons) {
    const bars = ratios.filter(({ peer }) => peer in COLOURS);
    text(LEFT - 8, y + (bars.length * BAR) / 2 + 4, title, 'end');
    for (const { peer, ratio } of bars) {
      box(Math.min(LEVEL, xOf(ratio)), y, Math.abs(xOf(ratio) - LEVEL), BAR - 1, COLOURS[peer]);
      text(Math.max(LEVEL, xOf(ratio)) + 4, y + BAR - 2, `${ratio.toFixed(1)}x`);
      y += BAR;
    }
    y += GAP;
  }
  const bars = shapes.splice(0);
  box(0, 0, WIDTH, y, 'white');
  for (const ratio of [0.25, 0.5, 1, 2, 4, 8, 16, 32]) {
    box(xOf(ratio), TOP - 6, 1, y - TOP, ratio === 1 ? '#333' : '#e2e2e2');
    text(xOf(ratio), TOP - 10, `${ratio}x`, 'middle');
  }
  text(LEFT - 8, 16, 'How many times faster Jaguar is than:', 'end');
  for (const [i, [peer, colour]] of Object.entries(COLOURS).entries()) {
    box(LEFT + 110 * i, 7, 10, 10, colour);
    text(LEFT + 110 * i + 14, 16, peer);
  }
  const attributes = `xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${y}" font-family="sans-serif" font-size="11"`;
  return `<svg ${attributes}>\n<title>Jaguar against its peers</title>\n${[...shapes, ...bars].join('\n')}\n</svg>\n`;
}
