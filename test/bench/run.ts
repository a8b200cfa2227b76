import { readdirSync } from "node:fs";
import { cpus } from "node:os";
import { table } from "../../src/cli/format.js";

/** One figure. It meets its target when it is at most `atMost` and at least `atLeast`. */
export interface Figure {
  name: string;
  value: number;
  unit: string;
  atMost?: number;
  atLeast?: number;
  /** What the figure was worked out from, such as our time and the peer's. */
  detail?: string;
}

function verdict({ value, atMost, atLeast }: Figure) {
  if (atMost === undefined && atLeast === undefined) return "";
  const met = value <= (atMost ?? Infinity) && value >= (atLeast ?? -Infinity);
  if (!met) process.exitCode = 1;
  return `${met ? "meets" : "MISSES"} ${atMost === undefined ? `>= ${atLeast}` : `<= ${atMost}`}`;
}

// With this set, every Node process first parses a bundle of certificates, which would be counted as its work.
delete process.env.NODE_EXTRA_CA_CERTS;

const wanted = process.argv.slice(2);
const names = readdirSync(new URL(".", import.meta.url))
  .filter((file) => file.endsWith(".bench.ts"))
  .map((file) => file.replace(".bench.ts", ""));
const unknown = wanted.filter((name) => !names.includes(name));
if (unknown.length > 0)
  throw new Error(`No benchmark is called ${unknown.join(", ")}. There are: ${names.join(", ")}.`);

console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0]?.model}`);
for (const name of wanted.length > 0 ? wanted : names) {
  console.log(`\n${name}`);
  const figures: Figure[] = await (await import(`./${name}.bench.js`)).measure();
  const rows = figures.map((figure) => [
    `  ${figure.name}`,
    `${Number(figure.value.toPrecision(3))} ${figure.unit}`,
    verdict(figure),
    figure.detail ?? "",
  ]);
  console.log(table(rows).join("\n"));
}
