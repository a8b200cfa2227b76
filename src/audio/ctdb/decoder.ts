// Reed-Solomon decoding of one column. A word's place is the number of rows below it. Polynomials list their lowest
// term first.
import { FIELD_ORDER, theField } from "./field.js";

/** A scratch hits the same rows in thousands of columns, so the places found last are tried before all the others. */
const MOST_RECENT_PLACES = 64;

/** A word to put right, by XOR with `error`. */
export interface Correction {
  readonly place: number;
  readonly error: number;
}

function product(left: readonly number[], right: readonly number[], length: number): number[] {
  const terms: number[] = [];
  for (let degree = 0; degree < length; degree++) terms.push(termOf(left, right, degree));
  return terms;
}

/** One term of the product of two polynomials. */
function termOf(left: readonly number[], right: readonly number[], degree: number): number {
  const field = theField();
  let term = 0;
  for (let at = Math.max(0, degree - right.length + 1); at <= degree && at < left.length; at++) {
    term ^= field.times(left[at]!, right[degree - at]!);
  }
  return term;
}

/** The value at alpha to the power of minus `place`, where the locator of a wrong word has a root. */
function valueAt(terms: readonly number[], place: number): number {
  const field = theField();
  const x = field.powers[FIELD_ORDER - place]!;
  let value = 0;
  for (let at = terms.length - 1; at >= 0; at--) value = field.times(value, x) ^ terms[at]!;
  return value;
}

/** Berlekamp-Massey: the shortest recurrence that gives these values. */
function shortestRecurrence(values: readonly number[]): number[] {
  const field = theField();
  let current = [1];
  let earlier = { terms: current, miss: 1, at: -1 };
  for (let at = 0; at < values.length; at++) {
    const miss = termOf(current, values, at);
    if (miss === 0) continue;
    const scale = field.over(miss, earlier.miss);
    const gap = at - earlier.at;
    const next = current.slice();
    while (next.length < earlier.terms.length + gap) next.push(0);
    for (let term = 0; term < earlier.terms.length; term++)
      next[term + gap]! ^= field.times(scale, earlier.terms[term]!);
    if (next.length > current.length) earlier = { terms: current, miss, at };
    current = next;
  }
  return current;
}

function locatorOf(places: readonly number[]): number[] {
  return places.reduce((terms, place) => product(terms, [1, theField().powers[place]!], terms.length + 1), [1]);
}

/** One way to explain a column's syndromes: words known to be suspect, and the locator of further wrong ones. */
export interface Explanation {
  readonly suspects: readonly number[];
  readonly locator: readonly number[];
  /** How many syndromes are left over, and agree. A suspect word uses up one, and any other wrong word two. */
  readonly spare: number;
}

function explain(syndromes: readonly number[], suspects: readonly number[]): Explanation {
  const locator = shortestRecurrence(product(syndromes, locatorOf(suspects), syndromes.length).slice(suspects.length));
  return { suspects, locator, spare: syndromes.length - suspects.length - 2 * (locator.length - 1) };
}

/** With and without the drive's doubts, which may be too many or beside the point. The best checked comes first. */
export function explanationsOf(syndromes: readonly number[], suspects: readonly number[]): Explanation[] {
  const hinted = suspects.length > 0 && suspects.length <= syndromes.length ? [explain(syndromes, suspects)] : [];
  return [...hinted, explain(syndromes, [])].filter(({ spare }) => spare >= 0).sort((a, b) => b.spare - a.spare);
}

export class ColumnDecoder {
  #recent: number[] = [];

  constructor(private readonly rows: number) {}

  /** From the XOR of a column's own syndromes with the right ones. Undefined if too many words are wrong. */
  decode(syndromes: readonly number[], suspects: readonly number[]): Correction[] | undefined {
    if (syndromes.every((syndrome) => syndrome === 0)) return [];
    for (const { suspects: known, locator } of explanationsOf(syndromes, suspects)) {
      const found = this.#rootsOf(locator);
      if (found.length !== locator.length - 1 || found.some((place) => known.includes(place))) continue;
      return errorsAt([...known, ...found], syndromes);
    }
    return undefined;
  }

  #rootsOf(locator: readonly number[]): number[] {
    const wanted = locator.length - 1;
    const again = wanted === 0 ? [] : this.#recent.filter((place) => valueAt(locator, place) === 0);
    if (again.length === wanted) return again;
    const roots = searchRoots(locator, this.rows);
    this.#recent = [...new Set([...roots, ...this.#recent])].slice(0, MOST_RECENT_PLACES);
    return roots;
  }
}

/** Chien's search: from one place to the next, each term's logarithm falls by the term's own degree. */
function searchRoots(locator: readonly number[], rows: number): number[] {
  const { powers, logs } = theField();
  const values = new Uint16Array(rows);
  for (const [degree, term] of locator.entries()) {
    if (term === 0) continue;
    for (let place = 0, log = logs[term]!; place < rows; place++) {
      values[place]! ^= powers[log]!;
      log += log < degree ? FIELD_ORDER - degree : -degree;
    }
  }
  const roots: number[] = [];
  for (let place = values.indexOf(0); place >= 0; place = values.indexOf(0, place + 1)) roots.push(place);
  return roots;
}

/** Forney's formula. */
function errorsAt(places: readonly number[], syndromes: readonly number[]): Correction[] {
  const field = theField();
  const locator = locatorOf(places);
  const evaluator = product(syndromes, locator, places.length);
  const derivative = locator.slice(1).map((term, degree) => (degree % 2 === 0 ? term : 0));
  const errorAt = (place: number): number =>
    field.timesPower(field.over(valueAt(evaluator, place), valueAt(derivative, place)), place);
  return places.map((place) => ({ place, error: errorAt(place) })).filter(({ error }) => error !== 0);
}
