// Correction by the product code of ECMA-130 annex A; kernels/ecc.c describes it, and makes the parity.
const HEADER = 12;
const ROW_BYTES = 86;
const ROWS = 26;
const Q_LENGTH = 43;
const Q_VECTORS = 52;
const Q_PARITY = HEADER + ROW_BYTES * ROWS;
const MOST_PASSES = 8;

interface Tables {
  /** The byte positions of every P vector, then of every Q vector, parity last. */
  readonly vectors: readonly (readonly number[])[];
  readonly logarithm: Uint8Array;
}

/** Multiplies by 2 in GF(256). */
const double = (byte: number): number => (byte << 1) ^ (byte & 0x80 ? 0x11d : 0);

function makeTables(): Tables {
  const logarithm = new Uint8Array(256);
  for (let exponent = 0, power = 1; exponent < 255; exponent++, power = double(power)) logarithm[power] = exponent;
  const columns = Array.from({ length: ROW_BYTES }, (_, column) =>
    Array.from({ length: ROWS }, (_, row) => HEADER + row * ROW_BYTES + column),
  );
  const diagonals = Array.from({ length: Q_VECTORS }, (_, vector) => {
    const placeOf = (step: number): number =>
      HEADER + (((vector >> 1) + step) % ROWS) * ROW_BYTES + 2 * step + (vector & 1);
    const data = Array.from({ length: Q_LENGTH }, (_, step) => placeOf(step));
    return [...data, Q_PARITY + vector, Q_PARITY + Q_VECTORS + vector];
  });
  return { vectors: [...columns, ...diagonals], logarithm };
}

/** Two parity symbols locate and mend one wrong byte. */
function correctVector(sector: Uint8Array, positions: readonly number[], logarithm: Uint8Array): boolean {
  let weighted = 0;
  let plain = 0;
  for (const at of positions) {
    weighted = double(weighted) ^ sector[at]!;
    plain ^= sector[at]!;
  }
  if (plain === 0 || weighted === 0) return false;
  const wrong = positions[positions.length - 1 - ((logarithm[weighted]! - logarithm[plain]! + 255) % 255)];
  if (wrong === undefined) return false;
  sector[wrong] = sector[wrong]! ^ plain;
  return true;
}

let tables: Tables | undefined;

/**
 * Corrects in place by P and Q in turn, since each mends what defeats the other. A vector with several errors can be
 * made worse, so only the EDC can tell whether this worked. A Mode 2 header must be zeroed first.
 */
export function correctByEcc(sector: Uint8Array, order: "p-first" | "q-first"): void {
  tables ??= makeTables();
  const { vectors, logarithm } = tables;
  const ordered = order === "p-first" ? vectors : vectors.toReversed();
  for (let pass = 0, changed = true; changed && pass < MOST_PASSES; pass++) {
    changed = false;
    for (const positions of ordered) changed = correctVector(sector, positions, logarithm) || changed;
  }
}
