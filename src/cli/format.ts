import { printable } from "../core/names.js";

export function formatSize(bytes: number): string {
  if (bytes < 1024) return `${bytes} B`;
  const [unit, size] = bytes < 2 ** 20 ? ["KiB", bytes / 1024] : ["MiB", bytes / 2 ** 20];
  return `${Number(size.toFixed(1))} ${unit}`;
}

/** `M:SS`. */
export function formatDuration(seconds: number): string {
  const whole = Math.max(0, Math.round(seconds));
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

/** "1 file", "2 files". */
export function plural(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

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
