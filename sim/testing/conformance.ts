import { isDiscwireError } from "../../protocol/index.js";
import {
  awaitPlayer,
  awaitStub,
  BOOT_BAUD_RATE,
  ClassicStub,
  type ConnectPlayerOptions,
  DISCWIRE_STUB,
  findRate,
  joinStub,
  LOAD_ADDRESS,
  MISTER_PACE,
  POWER_ON_MS,
  wireFor,
} from "../../src/cdi/index.js";
import type { WorkOptions } from "../../src/core/index.js";
import type { Link } from "../../src/link/index.js";
import { Breach, demand, NotApplicable, Probe } from "./probe.js";
import { ANSWER_RULES, type Findings, type Rule, STUB_RULES } from "./rules.js";

/** Options of {@link checkConformance}. @public */
export interface ConformanceOptions
  extends WorkOptions,
    Pick<ConnectPlayerOptions, "join" | "timeoutMs" | "mister" | "onFrame"> {
  /** The `play` module to download; Discwire's stub unless given. */
  readonly stub?: Uint8Array;
}

/** How one rule of the protocol fared. @public */
export interface RuleResult {
  /** A stable name, such as `checked-crc`. */
  readonly id: string;
  /** The rule, as a sentence. */
  readonly rule: string;
  /** A rule is skipped if it does not apply, or the far end no longer answers. */
  readonly outcome: "passed" | "failed" | "skipped";
  /** What was expected and what came, or why it was skipped. */
  readonly detail?: string;
}

/** The outcome of {@link checkConformance}. @public */
export interface ConformanceReport {
  /** No rule failed. */
  readonly passed: boolean;
  /** Every rule, in the order in which they were tried. */
  readonly rules: readonly RuleResult[];
}

/** After a fatal one, the far end cannot be reached at all. */
type Verdict = RuleResult & { readonly fatal?: boolean };

const WRITE_BYTES = 256;

function startUpRules({ join, stub = DISCWIRE_STUB, timeoutMs = POWER_ON_MS }: ConformanceOptions): Rule[] {
  if (join)
    return [{ id: "join", rule: "A running stub answers ADDRESS", check: ({ wire }) => joinStub(wire, undefined) }];
  let inSubset = false;
  const ofSubset = ({ id, rule, check }: Rule): Rule => ({
    id: `subset-${id}`,
    rule: `Subset: ${rule}`,
    check: (probe, found) =>
      inSubset ? check(probe, found) : Promise.reject(new NotApplicable("a stub started by itself")),
  });
  const powerOn: Rule = {
    id: "power-on",
    rule: "At power-on SOH comes at 9600, and ACK moves the player to 19200; or a stub's banner ends in EM",
    async check({ wire }): Promise<void> {
      await wire.setBaudRate(BOOT_BAUD_RATE);
      inSubset = (await awaitPlayer(wire, timeoutMs)).from === "subset";
    },
  };
  const boot: Rule = {
    id: "boot",
    rule: "A module written at $8000 starts after END, and its banner ends in EM at 9600",
    async check(probe): Promise<void> {
      await probe.request({ type: "address", address: LOAD_ADDRESS });
      for (let at = 0; at < stub.length; at += WRITE_BYTES)
        await probe.request({ type: "write", data: stub.subarray(at, at + WRITE_BYTES) });
      await probe.request({ type: "end" });
      demand((await awaitStub(probe.wire)) !== undefined, "the stub answers, but no banner was heard");
    },
  };
  return [powerOn, ...[...ANSWER_RULES, boot].map(ofSubset)];
}

async function judge({ id, rule, check }: Rule, probe: Probe, found: Findings): Promise<Verdict> {
  try {
    await check(probe, found);
    return { id, rule, outcome: "passed" };
  } catch (error) {
    if (error instanceof NotApplicable) return { id, rule, outcome: "skipped", detail: error.message };
    if (!(error instanceof Breach || isDiscwireError(error))) throw error;
    return { id, rule, outcome: "failed", detail: error.message, fatal: !(error instanceof Breach) };
  }
}

/**
 * Holds a serial port's far end, such as an emulator's, to each rule of the stub protocol. It writes only to memory
 * that the far end lends, and ends the stub. The link stays open.
 * @public
 */
export async function checkConformance(link: Link, options: ConformanceOptions = {}): Promise<ConformanceReport> {
  const wire = wireFor(link, options);
  const probe = new Probe(wire);
  const all = [...startUpRules(options), ...STUB_RULES];
  const rules: RuleResult[] = [];
  const found: Findings = {};
  let inStep = true;
  for (const rule of all) {
    options.signal?.throwIfAborted();
    options.onProgress?.({ phase: "check", done: rules.length, total: all.length, unit: "items" });
    if (options.mister && (options.join || STUB_RULES.includes(rule))) wire.paceBaudRate = MISTER_PACE;
    const skipped = {
      id: rule.id,
      rule: rule.rule,
      outcome: "skipped",
      detail: "the far end no longer answers",
    } as const;
    const verdict: Verdict = inStep ? await judge(rule, probe, found) : skipped;
    const { fatal, ...result } = verdict;
    rules.push(result);
    // One broken rule should not fail the rest, so the line is brought back in step.
    if (result.outcome === "failed")
      inStep = !fatal && (await findRate(new ClassicStub(wire), [wire.baudRate, BOOT_BAUD_RATE], 3));
  }
  return { passed: rules.every(({ outcome }) => outcome !== "failed"), rules };
}
