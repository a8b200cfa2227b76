import { Random } from "../../sim/random.js";

type Choices = Record<string, readonly string[]>;
export type Row<Table extends Choices> = { [Name in keyof Table]: Table[Name][number] };

const pairOf = (left: [string, string], right: [string, string]) => [left.join("="), right.join("=")].sort().join(" ");

/** Rows in which each value of each name meets each value of every other name. A tie goes to the first value. */
export function pairwise<Table extends Choices>(table: Table): Row<Table>[] {
  const settings = Object.entries(table).flatMap(([name, values]) =>
    values.map((value): [string, string] => [name, value]),
  );
  const missing = new Map<string, [string, string][]>();
  for (const left of settings)
    for (const right of settings) if (left[0] < right[0]) missing.set(pairOf(left, right), [left, right]);
  const random = new Random(1);
  const rows: Row<Table>[] = [];
  for (const seed of missing.values()) {
    const row = [...seed];
    for (const [name, values] of Object.entries(table).filter(([name]) => !seed.some(([taken]) => taken === name))) {
      const scored = values.map((value) => ({
        value,
        score:
          row.filter((other) => missing.has(pairOf(other, [name, value]))).length +
          (value === values[0] ? 0.99 : 0.9 * random.next()),
      }));
      row.push([name, scored.sort((left, right) => right.score - left.score)[0].value]);
    }
    for (const left of row) for (const right of row) missing.delete(pairOf(left, right));
    rows.push(Object.fromEntries(row) as Row<Table>);
  }
  return rows;
}
