import { DiscwireError, messageOf } from "../../../protocol/index.js";

/** One row of the rules. The first row whose conditions all hold wins. @public */
export interface IdentityRule {
  /**
   * `name` or `!name` for a module that is there or not, `name >= 51` or `name < 5` for its edition, `$tag = 77`, and
   * `$nvram`, `$ram` or `$rom` compared with a size in KiB.
   */
  readonly when: readonly string[];
  /** The main board, or the kind of cartridge. */
  readonly board: string;
  /** The model, or the few that it may be. */
  readonly model?: string;
  /** The ROM's file name, without `.rom`. */
  readonly file?: string;
}

/** How players and video cartridges are told apart by their modules. @public */
export interface IdentityRules {
  /** The version of this format. */
  readonly version: 1;
  /** The rows for main boards. */
  readonly players: readonly IdentityRule[];
  /** The rows for video cartridges. */
  readonly cartridges: readonly IdentityRule[];
}

/** What a rule is tested against. `tag` is the fourth byte from the end of the system ROM, where that is known. */
export interface Evidence {
  readonly modules: readonly { readonly name: string; readonly edition: number }[];
  readonly tag?: number;
  /** These three are sizes in bytes. */
  readonly nvram?: number;
  readonly ram?: number;
  readonly rom?: number;
}

const MODULE_CONDITION = /^(!?)\s*([\w.][\w.$]*)\s*(?:(>=|<=|<|>|=)\s*(\d+))?$/;
const TAG_CONDITION = /^\$tag\s*=\s*([\da-f]{2})$/i;
const SIZE_CONDITION = /^\$(nvram|ram|rom)\s*(>=|<=|<|>|=)\s*(\d+)$/;
export const MOST_RULES_BYTES = 1 << 20;

function compare(left: number, operator: string, right: number): boolean {
  return (
    (operator.includes("=") && left === right) ||
    (operator.includes("<") && left < right) ||
    (operator.includes(">") && left > right)
  );
}

function holds(condition: string, { modules, tag, ...sizes }: Evidence): boolean {
  const [, memory, relation, kibibytes] = SIZE_CONDITION.exec(condition.trim()) ?? [];
  if (memory) return compare((sizes[memory as keyof typeof sizes] ?? Number.NaN) / 1024, relation!, Number(kibibytes));
  const wantedTag = TAG_CONDITION.exec(condition.trim())?.[1];
  if (wantedTag !== undefined) return tag === Number.parseInt(wantedTag, 16);
  const [, negated, name, operator, edition] = MODULE_CONDITION.exec(condition.trim()) ?? [];
  const found = modules.some(
    (module) =>
      module.name.toLowerCase() === name?.toLowerCase() &&
      (!operator || compare(module.edition, operator, Number(edition))),
  );
  return found !== (negated === "!");
}

export function firstMatch(rules: readonly IdentityRule[], evidence: Evidence): IdentityRule | undefined {
  return rules.find(({ when }) => when.every((condition) => holds(condition, evidence)));
}

/** The rows that the modules leave possible, up to the first that needs no other fact. */
export function possibleMatches(rules: readonly IdentityRule[], modules: Evidence["modules"]): IdentityRule[] {
  const needsFact = (condition: string): boolean => condition.trim().startsWith("$");
  const possible = rules.filter(({ when }) =>
    when.every((condition) => needsFact(condition) || holds(condition, { modules })),
  );
  return possible.slice(0, possible.findIndex(({ when }) => !when.some(needsFact)) + 1 || undefined);
}

function faultIn(rule: Partial<Record<keyof IdentityRule, unknown>> | null): string | undefined {
  if (!Array.isArray(rule?.when)) return 'has no "when" list';
  const isCondition = (text: unknown): boolean =>
    typeof text === "string" &&
    [MODULE_CONDITION, TAG_CONDITION, SIZE_CONDITION].some((form) => form.test(text.trim()));
  const wrong = rule.when.findIndex((condition) => !isCondition(condition));
  if (wrong >= 0) return `has a condition that cannot be read, ${JSON.stringify(rule.when[wrong])}`;
  if (typeof rule.board !== "string") return 'has no "board"';
  if (rule.model !== undefined && typeof rule.model !== "string") return 'has a "model" that is not text';
  const plainName = rule.file === undefined || (typeof rule.file === "string" && /^[\w-]{1,64}$/.test(rule.file));
  return plainName ? undefined : 'has a "file" with more than letters, digits, _ and -';
}

/** Reads a rules file, which is {@link IdentityRules} as JSON. @public */
export function parseIdentityRules(text: string): IdentityRules {
  const refuse = (reason: string): DiscwireError =>
    new DiscwireError("rules-invalid", `The rules cannot be used: ${reason}.`, {
      hint: "Discwire reads its own JSON format, not cditypes.rul. `BUILT_IN_RULES` is a copy to start from.",
    });
  let rules: Partial<Record<keyof IdentityRules, unknown>> | null;
  try {
    rules = JSON.parse(text);
  } catch (error) {
    throw refuse(`they are not JSON (${messageOf(error)})`);
  }
  if (rules?.version !== 1) throw refuse(`their version is ${JSON.stringify(rules?.version)}, and only 1 is known`);
  for (const list of ["players", "cartridges"] as const) {
    const rows = rules[list];
    if (!Array.isArray(rows)) throw refuse(`"${list}" is not a list`);
    for (const [index, row] of rows.entries()) {
      const fault = faultIn(row);
      if (fault) throw refuse(`row ${index + 1} of "${list}" ${fault}`);
    }
  }
  return rules as IdentityRules;
}
