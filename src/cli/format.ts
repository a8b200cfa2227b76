import { printable } from "../core/index.js";

export { formatDuration, formatSize, plural } from "../core/index.js";

/** Aligned columns. One that holds a number is set to the right. */
export function table(rows: readonly (readonly (string | number)[])[]): string[] {
  const widths: number[] = [];
  const numeric: boolean[] = [];
  const texts = rows.map((row) =>
    row.map((cell, column) => {
      const text = printable(String(cell));
      widths[column] = Math.max(widths[column] ?? 0, text.length);
      numeric[column] ||= typeof cell === "number";
      return text;
    }),
  );
  const pad = (text: string, column: number): string =>
    numeric[column] ? text.padStart(widths[column]!) : text.padEnd(widths[column]!);
  return texts.map((row) => row.map(pad).join("  ").trimEnd());
}
