import { RAW_SECTOR_BYTES } from "./address.js";

// The product code of ECMA-130 annex A. From the header on, a sector is 26 rows of 86 bytes, the last two being P
// parity. P runs down each column; Q runs along diagonals of byte pairs and is stored after the rows.
const HEADER = 12;
const MODE = 15;
const ROW_BYTES = 86;
const DATA_ROWS = 24;
const ROWS = 26;
const Q_LENGTH = 43;
const Q_VECTORS = 52;
const GRID_BYTES = ROW_BYTES * ROWS;
const P_PARITY = HEADER + ROW_BYTES * DATA_ROWS;
const Q_PARITY = HEADER + GRID_BYTES;

/** Multiplies each of four packed bytes by 2 in GF(256), with the polynomial 0x11d. */
function double(word: number): number {
  return ((word & 0x7f7f7f7f) << 1) ^ Math.imul((word >>> 7) & 0x01010101, 0x1d);
}

const THIRD = new Uint8Array(256);
const LOGARITHM = new Uint8Array(256);
for (let exponent = 0, power = 1; exponent < 255; exponent++, power = double(power)) {
  LOGARITHM[power] = exponent;
  THIRD[power ^ double(power)] = power;
}

/** The first parity symbol of four vectors at once, from their weighted and plain sums. */
function firstParity(weighted: number, plain: number): number {
  const word = double(weighted) ^ plain;
  const low = THIRD[word & 255]! | (THIRD[(word >>> 8) & 255]! << 8);
  return low | (THIRD[(word >>> 16) & 255]! << 16) | (THIRD[word >>> 24]! << 24);
}

/** Where each step of each Q diagonal lies, in byte pairs from the start of the sector. */
const DIAGONALS = Uint16Array.from({ length: ROWS * Q_LENGTH }, (_, slot) => {
  const [diagonal, step] = [Math.floor(slot / Q_LENGTH), slot % Q_LENGTH];
  return HEADER / 2 + ((diagonal + step) % ROWS) * Q_LENGTH + step;
});

const work = new Uint8Array(RAW_SECTOR_BYTES);
const workView = new DataView(work.buffer);
const workParity = work.subarray(P_PARITY);

function computeP(): void {
  for (let next = 0; next < ROW_BYTES; next += 4) {
    // 86 is no multiple of four, so the last group overlaps the one before.
    const column = Math.min(next, ROW_BYTES - 4);
    let weighted = 0;
    let plain = 0;
    for (let at = HEADER + column; at < P_PARITY; at += ROW_BYTES) {
      const word = workView.getInt32(at, true);
      weighted = double(weighted ^ word);
      plain ^= word;
    }
    const parity = firstParity(weighted, plain);
    workView.setInt32(P_PARITY + column, parity, true);
    workView.setInt32(P_PARITY + ROW_BYTES + column, parity ^ plain, true);
  }
}

function computeQ(): void {
  for (let diagonal = 0; diagonal < ROWS; diagonal += 2) {
    let weighted = 0;
    let plain = 0;
    for (let slot = diagonal * Q_LENGTH, end = slot + Q_LENGTH; slot < end; slot++) {
      const low = workView.getUint16(DIAGONALS[slot]! * 2, true);
      const word = low | (workView.getUint16(DIAGONALS[slot + Q_LENGTH]! * 2, true) << 16);
      weighted = double(weighted ^ word);
      plain ^= word;
    }
    const parity = firstParity(weighted, plain);
    workView.setInt32(Q_PARITY + diagonal * 2, parity, true);
    workView.setInt32(Q_PARITY + Q_VECTORS + diagonal * 2, parity ^ plain, true);
  }
}

function computeParity(sector: Uint8Array): void {
  work.set(sector.length === RAW_SECTOR_BYTES ? sector : sector.subarray(0, RAW_SECTOR_BYTES));
  // Mode 2 leaves the header out, so that a sector can move without new parity.
  if (work[MODE] === 2) workView.setInt32(HEADER, 0);
  computeP();
  computeQ();
}

/** Writes the P and Q parity of a Mode 1 or Mode 2 Form 1 sector in place. */
export function writeEcc(sector: Uint8Array): void {
  computeParity(sector);
  sector.set(workParity, P_PARITY);
}

export function eccMatches(sector: Uint8Array): boolean {
  computeParity(sector);
  for (let at = P_PARITY; at < RAW_SECTOR_BYTES; at++) if (work[at] !== sector[at]) return false;
  return true;
}

/** The byte positions of every P vector, then of every Q vector, parity last. */
function listVectors(): number[][] {
  const columns = Array.from({ length: ROW_BYTES }, (_, column) =>
    Array.from({ length: ROWS }, (_, row) => HEADER + row * ROW_BYTES + column),
  );
  const diagonals = Array.from({ length: Q_VECTORS }, (_, vector) => {
    const pairs = DIAGONALS.subarray((vector >> 1) * Q_LENGTH, ((vector >> 1) + 1) * Q_LENGTH);
    return [...Array.from(pairs, (pair) => pair * 2 + (vector & 1)), Q_PARITY + vector, Q_PARITY + Q_VECTORS + vector];
  });
  return [...columns, ...diagonals];
}

/** Two parity symbols locate and mend one wrong byte. */
function correctVector(sector: Uint8Array, positions: readonly number[]): boolean {
  let weighted = 0;
  let plain = 0;
  for (const at of positions) {
    weighted = double(weighted) ^ sector[at]!;
    plain ^= sector[at]!;
  }
  if (plain === 0 || weighted === 0) return false;
  const wrong = positions[positions.length - 1 - ((LOGARITHM[weighted]! - LOGARITHM[plain]! + 255) % 255)];
  if (wrong === undefined) return false;
  sector[wrong] = sector[wrong]! ^ plain;
  return true;
}

const MOST_PASSES = 8;
let vectors: number[][] | undefined;

/**
 * Corrects in place by P and Q in turn, since each mends what defeats the other. A vector with several errors can be
 * made worse, so only the EDC can tell whether this worked. A Mode 2 header must be zeroed first.
 */
export function correctByEcc(sector: Uint8Array, order: "p-first" | "q-first"): void {
  vectors ??= listVectors();
  const ordered = order === "p-first" ? vectors : vectors.toReversed();
  for (let pass = 0, changed = true; changed && pass < MOST_PASSES; pass++) {
    changed = false;
    for (const positions of ordered) changed = correctVector(sector, positions) || changed;
  }
}
