import { poll, pollAt } from '../../../types/interrupts.js';
import { MAX_MATCH_STEPS, matchTooCostly } from './match-limits.js';
import { type RegexProgram, unitsIn } from './regex-program.js';
import { placeClassOf } from './regex-syntax.js';

/** The steps that are waiting for a character, and what kind of character came before. */
interface State {
  readonly waiting: readonly number[];
  readonly before: number;
  /** Where characters have been found to lead: ASCII by its code, and in `others` the rest and the end of the text. */
  readonly ascii: (State | undefined)[];
  readonly others: Map<number, State>;
}

const ASCII_SIZE = 128;
const END_OF_TEXT = -1;
/** The states kept may have about this many slots and steps among them. */
const MAX_KEPT_CELLS = 32_768;
const MATCHED: State = { waiting: [], before: -1, ascii: [], others: new Map() };

/**
 * Tells whether a text matches, but not where. With no positions to keep, the sets of steps that a match can be
 * in repeat, so they are remembered: once a few texts have been seen, a character costs one lookup.
 */
export class RegexTester {
  private states = new Map<string, State>();
  private keptCells = 0;
  private start = this.stateOf([], -1);
  private steps = 0;

  constructor(private readonly program: RegexProgram) {}

  test(text: string): boolean {
    this.steps = 0;
    let state = this.start;
    for (let at = 0; at < text.length && state !== MATCHED; ) {
      const code = text.codePointAt(at) as number;
      state = (code < ASCII_SIZE ? state.ascii[code] : state.others.get(code)) ?? this.learn(state, code);
      at += unitsIn(code);
      pollAt(at);
    }
    return state === MATCHED || (state.others.get(END_OF_TEXT) ?? this.learn(state, END_OF_TEXT)) === MATCHED;
  }

  private learn(state: State, code: number): State {
    if (++this.keptCells > MAX_KEPT_CELLS) this.forget();
    const next = this.advance(state, code);
    if (code >= 0 && code < ASCII_SIZE) state.ascii[code] = next;
    else state.others.set(code, next);
    return next;
  }

  /** A match may start anywhere, so the entry always joins the waiting steps. */
  private advance({ waiting, before }: State, code: number): State {
    const reached = new Set([...waiting, this.program.entry]);
    const after = new Set<number>();
    for (const number of reached) {
      const step = this.program.steps[number];
      if (step.kind === 'match') return MATCHED;
      if (step.kind === 'fork') reached.add(step.other);
      if (step.kind === 'character') {
        if (code >= 0 && step.test(code)) after.add(step.next);
      } else if (step.kind !== 'place' || step.test(before, code)) {
        reached.add(step.next);
      }
    }
    this.steps += reached.size;
    poll(reached.size);
    if (this.steps > MAX_MATCH_STEPS) throw matchTooCostly();
    return this.stateOf([...after].sort(), placeClassOf(code));
  }

  private stateOf(waiting: readonly number[], before: number): State {
    const key = `${before} ${waiting}`;
    let state = this.states.get(key);
    if (state === undefined) {
      state = { waiting, before, ascii: new Array(ASCII_SIZE).fill(undefined), others: new Map() };
      this.states.set(key, state);
      this.keptCells += ASCII_SIZE + waiting.length;
    }
    return state;
  }

  private forget(): void {
    this.states = new Map();
    this.keptCells = 0;
    this.start = this.stateOf([], -1);
  }
}
