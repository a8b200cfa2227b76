import { usageError } from "./cli.js";

/** One option of an older tool. */
export interface GetoptOption {
  readonly long: string;
  readonly short?: string;
  /** An `optional` value must be joined to its option, as in `-z5` or `--never-skip=5`. */
  readonly value?: "required" | "optional";
}

/** An option by its long name, or an operand, which has no name. */
export interface GetoptItem {
  readonly name?: string;
  readonly value?: string;
}

/** A long option may be shortened to any start that only it has. */
function findLong(options: readonly GetoptOption[], name: string): GetoptOption {
  const candidates = options.filter(({ long }) => long.startsWith(name));
  const option = candidates.find(({ long }) => long === name) ?? (candidates.length === 1 ? candidates[0] : undefined);
  if (option) return option;
  throw usageError(candidates.length > 0 ? `option '--${name}' is ambiguous` : `unrecognized option '--${name}'`);
}

function itemOf(option: GetoptOption, spelling: string, joined: string | undefined, rest: string[]): GetoptItem {
  const value = joined ?? (option.value === "required" ? rest.shift() : undefined);
  if (option.value === "required" && value === undefined) throw usageError(`option '${spelling}' requires an argument`);
  if (!option.value && value !== undefined) throw usageError(`option '${spelling}' doesn't allow an argument`);
  return { name: option.long, value };
}

function cluster(options: readonly GetoptOption[], letters: string, rest: string[]): GetoptItem[] {
  const items: GetoptItem[] = [];
  for (let at = 0; at < letters.length; at++) {
    const option = options.find(({ short }) => short === letters[at]);
    if (!option) throw usageError(`invalid option -- '${letters[at]}'`);
    const joined = (option.value && letters.slice(at + 1)) || undefined;
    items.push(itemOf(option, `-${letters[at]}`, joined, rest));
    if (option.value) break;
  }
  return items;
}

/** Options and operands in the order given, by the rules of GNU `getopt_long`. */
export function getopt(args: readonly string[], options: readonly GetoptOption[]): GetoptItem[] {
  const rest = [...args];
  const items: GetoptItem[] = [];
  for (let word = rest.shift(); word !== undefined && word !== "--"; word = rest.shift()) {
    const [, long, joined] = /^--([^=]*)(?:=(.*))?$/s.exec(word) ?? [];
    if (long !== undefined) items.push(itemOf(findLong(options, long), `--${long}`, joined, rest));
    else if (/^-./s.test(word)) items.push(...cluster(options, word.slice(1), rest));
    else items.push({ value: word });
  }
  return [...items, ...rest.map((value) => ({ value }))];
}
