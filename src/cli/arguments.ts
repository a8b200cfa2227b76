import { InvalidArgumentError } from "commander";

/** A commander parser for a whole number in a range, in decimal or with `0x`. */
export function integerArgument(least: number, most: number): (text: string) => number {
  return (text) => {
    const value = /^([+-]?\d+|0x[\da-f]+)$/i.test(text) ? Number(text) : Number.NaN;
    if (value >= least && value <= most) return value;
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
  };
}

/** A commander parser for a time in seconds, up to a week. */
export function secondsArgument(text: string): number {
  const value = Number(text);
  if (value > 0 && value <= 7 * 24 * 3600) return value;
  throw new InvalidArgumentError("It must be a number of seconds above 0.");
}
