const OURS = 'Jaguar';

export const UNITS = {
  time: { isBetterHigh: false, format: (s) => (s < 1 ? `${(s * 1000).toPrecision(3)} ms` : `${s.toPrecision(3)} s`) },
  size: { isBetterHigh: false, format: (bytes) => `${Math.round(bytes / 1e6)} MB` },
  rate: { isBetterHigh: true, format: (rate) => `${(100 * Math.round(rate / 100)).toLocaleString('en')}/s` },
};

/** Collects results, and prints each as a row of a Markdown table as it comes. */
export class Report {
  /** For each work, Jaguar's advantage over each peer. */
  comparisons = [];

  constructor(print) {
    this.print = print;
    print('| Work | Jaguar | Peers, and how many times better Jaguar is | Peak memory, MB |\n|---|---|---|---|');
  }

  time(title, results) {
    this.#add('time', title, results);
  }

  size(title, results) {
    this.#add('size', title, results);
  }

  rate(title, results) {
    this.#add('rate', title, results);
  }

  fact(title, text) {
    this.print(`| ${title} | ${text} | | |`);
  }

  #add(unit, title, { [OURS]: ours, ...peers }) {
    const { isBetterHigh, format } = UNITS[unit];
    const ratios = Object.entries(peers).map(([peer, { value }]) => ({
      peer,
      value,
      ratio: isBetterHigh ? ours.value / value : value / ours.value,
    }));
    ratios.sort((a, b) => a.ratio - b.ratio);
    const shown = ratios.map(
      ({ peer, value, ratio }) => `${peer} ${format(value)} (**${ratio.toFixed(ratio < 10 ? 2 : 0)}x**)`,
    );
    const peaks = Object.entries({ [OURS]: ours, ...peers }).filter(([, { peakBytes }]) => peakBytes > 0);
    const memory = peaks.map(([name, { peakBytes }]) => `${name} ${Math.round(peakBytes / 2 ** 20)}`);
    this.print(`| ${title} | ${format(ours.value)} | ${shown.join('; ')} | ${memory.join('; ')} |`);
    if (unit !== 'size') this.comparisons.push({ title, ratios });
  }
}
