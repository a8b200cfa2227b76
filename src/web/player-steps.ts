import { zipSync } from "fflate";
import { isDiscwireError } from "../../protocol/index.js";
import { backupFolderOf, connectPlayer, type RomDump, readNvram, romFileOf, type SerialPlayer } from "../cdi/index.js";
import type { WorkOptions } from "../core/index.js";
import type { Link } from "../link/index.js";
import { actions, button, byId, type Content, download, element, table } from "./dom.js";
import { runJob } from "./job.js";
import { playerView, reportView } from "./rom-views.js";

const STEPS = ["cable", "power", "identify", "roms", "saves"] as const;
type Step = (typeof STEPS)[number];

const LABELS: Readonly<Record<string, string>> = {
  wait: "Switch the player on now, or start its stub disc.",
  download: "The player has answered. Sending it a small program",
  start: "Starting that program",
  greet: "Choosing the fastest rate",
  inspect: "Reading its list of modules",
  read: "Reading %",
  verify: "Checking %",
  list: "Listing the saves",
};
const AGAIN =
  "Press Disconnect, switch the player off, and begin again. A ROM that was partly read goes on from where it stopped.";
const ADVICE: Readonly<Record<string, string>> = {
  "player-silent":
    "Check the wire from the player's pin 3, and that the player was off until this step. A player with no download subset needs a stub disc.",
  "line-garbage":
    "Switch the player off and try again. Check the ground wire, and that the adapter is RS-232, not TTL.",
  "stub-did-not-start": "Try once more. If it still fails, start CD-i Fan's stub disc at this step instead.",
  "stub-silent": AGAIN,
  "link-closed": AGAIN,
  "line-noisy": `Check the cable. ${AGAIN}`,
};
const POWER_ON_MS = 300_000;

/** It outlives a connection, so that a dump resumes after a restart of the player. */
const resume = new Map<string, Uint8Array>();

const resultOf = (step: Step): HTMLElement => byId(`step-${step}`).querySelector(".result")!;

function show(step: Step, ...content: Content[]): void {
  resultOf(step).replaceChildren(...element("div", {}, ...content).childNodes);
}

function goTo(current: Step | undefined): void {
  for (const step of STEPS) byId(`step-${step}`).ariaCurrent = step === current ? "step" : null;
  if (current) byId(`step-${current}`).querySelector("h3")!.focus();
}

function finish(step: Step, ...content: Content[]): void {
  byId(`step-${step}`).classList.add("done");
  show(step, ...content);
}

function romView(dump: RomDump): Content[] {
  const name = dump.verified ? dump.file : `${dump.file}.unverified`;
  const { bytes, padding } = romFileOf(dump.bytes);
  const verdict = element(
    "span",
    { className: dump.verified ? "good" : "bad" },
    dump.verified ? "verified" : "not verified",
  );
  return [
    element("h4", {}, `${dump.description}: `, verdict),
    actions(button(`Save ${name}`, "primary", () => download(name, bytes))),
    padding &&
      element(
        "p",
        { className: "quiet" },
        `The file ends in ${padding.size} bytes of padding, which no cable can read.`,
      ),
    ...reportView(dump.report),
  ];
}

/** The five steps, for one connection. Closing the link ends whatever is running. */
export class PlayerSteps {
  #player: SerialPlayer | undefined;
  #busy = false;
  readonly #gone = new AbortController();

  constructor(
    private readonly link: Link,
    private readonly isSimulated: boolean,
  ) {}

  /** False if no player could be reached; the reason is then on the page. */
  async begin(): Promise<boolean> {
    for (const step of STEPS) {
      byId(`step-${step}`).classList.remove("done");
      show(step);
    }
    finish(
      "cable",
      element(
        "p",
        { className: "quiet" },
        this.isSimulated
          ? "A simulated player, whose ROMs are made up. Its clock runs fast."
          : "The serial port is open.",
      ),
    );
    goTo("power");
    const player = await this.#run("power", (work) => connectPlayer(this.link, { ...work, timeoutMs: POWER_ON_MS }));
    if (!player) return false;
    this.#player = player;
    finish("power", element("p", { className: "quiet" }, `Connected at ${player.baudRate} baud.`));
    goTo("identify");
    const info = await this.#run("identify", (work) => player.inspect(work));
    if (!info) return false;
    finish("identify", ...playerView(info));
    show(
      "roms",
      element("p", {}, "Expect it to take about three minutes."),
      actions(button("Copy the ROMs", "primary", () => this.#dump(player))),
    );
    show("saves", actions(button("Back up the saves", "", () => this.#backUp(player))));
    goTo("roms");
    return true;
  }

  /** What has been read stays on the page, and can still be saved. */
  async end(): Promise<void> {
    this.#gone.abort();
    await (this.#player ?? this.link).close();
    for (const step of ["roms", "saves"] as const) if (!byId(`step-${step}`).classList.contains("done")) show(step);
    byId("step-cable").classList.remove("done");
    show("cable");
    goTo("cable");
  }

  async #dump(player: SerialPlayer): Promise<void> {
    const dumps = await this.#run("roms", (work) => player.dumpRoms({ ...work, resume }));
    if (!dumps) return;
    finish("roms", ...resultOf("roms").querySelectorAll(".notice"), ...dumps.flatMap(romView));
    goTo(byId("step-saves").classList.contains("done") ? undefined : "saves");
    resultOf("roms").querySelector("button")?.focus();
  }

  async #backUp(player: SerialPlayer): Promise<void> {
    const backup = await this.#run("saves", (work) => readNvram(player, work));
    if (!backup) return;
    const zip = zipSync(
      Object.fromEntries((await backupFolderOf(backup.files)).map(({ name, bytes }) => [`cdi-saves/${name}`, bytes])),
    );
    const save = button("Save cdi-saves.zip", "primary", () => download("cdi-saves.zip", zip));
    const note = element(
      "p",
      { className: "quiet" },
      "To put them back, unpack it and run ",
      element("code", {}, "discwire cdi restore cdi-saves"),
      ".",
    );
    const files = table(
      "Saves",
      ["File", "Bytes"],
      backup.files.map(({ name, bytes }) => [name, bytes.length]),
    );
    finish("saves", ...resultOf("saves").querySelectorAll(".notice"), files, actions(save), note);
    goTo(byId("step-roms").classList.contains("done") ? undefined : "roms");
    save.focus();
  }

  async #run<Result>(step: Step, work: (options: WorkOptions) => Promise<Result>): Promise<Result | undefined> {
    if (this.#busy) return undefined;
    const starters = [...document.querySelectorAll<HTMLButtonElement>(".steps > li:not(.done) .result button")];
    const focused = document.activeElement;
    this.#busy = true;
    for (const starter of starters) starter.disabled = true;
    const result = await runJob(
      resultOf(step),
      (options) => work({ ...options, signal: AbortSignal.any([options.signal, this.#gone.signal]) }),
      {
        clock: this.link.clock,
        labels: LABELS,
        advice: (error) => (isDiscwireError(error) ? ADVICE[error.code] : undefined),
      },
    );
    for (const starter of starters) starter.disabled = false;
    if (focused instanceof HTMLElement) focused.focus({ preventScroll: true });
    this.#busy = false;
    return result;
  }
}
