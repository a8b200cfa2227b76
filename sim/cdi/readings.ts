import { DiscwireError } from "../../protocol/index.js";

/**
 * One reading of each fact about real players that is a guess, or that no host tested on a player relies on. The first
 * value of each is the best attested, and is the default.
 * @public
 */
export interface PlayerReadings {
  /** The byte with which the download subset announces itself. */
  readonly greeting: "soh" | "dle";
  /** How long the player waits for the answer to that byte: a second, or 50 ms. */
  readonly answerWindow: "long" | "short";
  /** `busy` has the subset and the classic stub lose what comes within a millisecond of a request's first byte. */
  readonly afterSoh: "ready" | "busy";
  /** Whether the subset stores a WRITE's bytes before it has judged the check byte. */
  readonly subsetWrites: "at-once" | "after-check";
  /** The memory that is searched for modules after END. */
  readonly loadedRange: "written" | "up-to-pointer";
  /** `slow` takes 25 s in place of 1.2 s, and `talkative` prints text on the port. */
  readonly boot: "quick" | "slow" | "talkative";
  /** The port's rate when a downloaded program starts. */
  readonly rateAfterEnd: "9600" | "19200";
  /** What the player does when a stub or program ends or crashes. */
  readonly afterExit: "restarts" | "halts";
  /** Whether Ctrl-C on the line ends a program that has not made its port raw. */
  readonly interruptKey: "ends-program" | "ignored";
  /** Where the paths that a program inherits lead. `other-port` is a serial port with no cable in it. */
  readonly standardPaths: "port" | "nil" | "other-port" | "none";
  /** The serial ports in `/nvr/csd`. With `several`, the one with the cable comes last. */
  readonly portList: "one" | "several" | "none";
  /** Whether SS_DevNm works. */
  readonly deviceName: "given" | "refused";
  /** What SS_Ready says of waiting input: how much there is, always 1, or nothing. */
  readonly inputReady: "counted" | "one" | "refused";
  /** What the driver does with a new baud code. `unchecked` also takes one that the UART lacks, and runs at a wrong rate. */
  readonly baudCodes: "applied" | "ignored" | "refused" | "unchecked";
  /** The serial driver's queues: 256 bytes in and 128 out, or 32 and 16. */
  readonly queues: "large" | "small";
  /** The serial driver's time for each byte: 0.097 ms or 0.3 ms. */
  readonly driverTime: "hopeful" | "slow";
  /** The length of F$Sleep's tick. */
  readonly sleep: "10ms" | "20ms" | "refused";
  /** Whether F$SetSys reads the system's count of ticks. */
  readonly tickCount: "given" | "refused";
  /** Whether F$STrap works. */
  readonly faultHandlers: "installed" | "refused";
  /** What F$SRqMem gives. `small-only` refuses more than 16 KiB. */
  readonly memoryRequests: "granted" | "small-only" | "refused";
  /** Whether F$GBlkMp works. */
  readonly blockMap: "given" | "refused";
  /** Whether F$CpyMem works. */
  readonly copyMemory: "works" | "refused";
  /** What lies in the upper half of a result that is a word. `junk-in-counts` makes byte counts words too. */
  readonly upperHalves: "junk" | "zero" | "junk-in-counts";
  /** A ROM module's group: as is `usual` for the model, the whole chip, its run of modules, or the module alone. */
  readonly groups: "usual" | "chip" | "runs" | "modules";
  /** Which ROMs lie inside ranges that the memory list gives as RAM. */
  readonly memoryList: "covers-cartridge" | "ram-only" | "covers-all" | "absent";
  /** Where the system finds the video cartridge's modules. `elsewhere` also moves the chip. */
  readonly cartridgeModules: "first-copy" | "second-copy" | "elsewhere";
  /** Whether the ROM of a Maxi-MMC or Roboco board lies where its relatives' does. */
  readonly romPlace: "usual" | "elsewhere";
  /** Whether the end of the system ROM names the model. */
  readonly romTag: "model" | "blank";
  /** The register in which SS_Free gives its result. `ignored` succeeds and changes none. */
  readonly freeSpace: "d2" | "d0" | "refused" | "ignored";
  /** What SS_Size says of an NVRAM file. */
  readonly fileSize: "given" | "refused" | "zero";
  /** What I$Seek does on a file. */
  readonly seek: "works" | "refused" | "ignored";
  /** `short` moves at most 256 bytes in one read or write of an NVRAM file. */
  readonly transfers: "whole" | "short";
  /** How a name ends in the NVRAM's directory. */
  readonly nameEnd: "nul" | "top-bit";
  /** The most characters in an NVRAM file's name. */
  readonly longestName: "28" | "27";
  /** The bytes of NVRAM that a file takes beyond its own. */
  readonly fileHeader: "72" | "40" | "128";
  /** Whether an NVRAM file that is open can be opened again. */
  readonly openFiles: "shared" | "exclusive";
  /** Whether the `nvr` descriptor has the NVRAM's size at offset 74. */
  readonly nvramSize: "given" | "absent";
  /** What the `nvr` descriptor's port field holds. */
  readonly nvramPort: "base" | "zero" | "other";
  /** The processor state in which the NVRAM chip answers. */
  readonly nvramAccess: "any-state" | "system-state";
  /** `interferes` has the system's clock code briefly overwrite the first byte of a 32 KiB chip. */
  readonly clockCode: "quiet" | "interferes";
  /** The classic stub's mask bits beyond D0, D1 and A0: in MOVEM order, unknown to it, or in reverse order. */
  readonly registerMask: "movem" | "three-only" | "reversed";
  /** What the classic stub does when asked for a buffer of more than 4,096 bytes. */
  readonly largeBuffer: "lent" | "clipped" | "refused";
  /** What the classic stub's EXECUTE does. */
  readonly execute: "subroutine" | "ignored" | "refused" | "crashes";
}

/** Every value of each of the {@link PlayerReadings}, with the default first. @public */
export const PLAYER_READINGS: { readonly [Name in keyof PlayerReadings]: readonly PlayerReadings[Name][] } = {
  greeting: ["soh", "dle"],
  answerWindow: ["long", "short"],
  afterSoh: ["ready", "busy"],
  subsetWrites: ["at-once", "after-check"],
  loadedRange: ["written", "up-to-pointer"],
  boot: ["quick", "slow", "talkative"],
  rateAfterEnd: ["9600", "19200"],
  afterExit: ["restarts", "halts"],
  interruptKey: ["ends-program", "ignored"],
  standardPaths: ["port", "nil", "other-port", "none"],
  portList: ["one", "several", "none"],
  deviceName: ["given", "refused"],
  inputReady: ["counted", "one", "refused"],
  baudCodes: ["applied", "ignored", "refused", "unchecked"],
  queues: ["large", "small"],
  driverTime: ["hopeful", "slow"],
  sleep: ["10ms", "20ms", "refused"],
  tickCount: ["given", "refused"],
  faultHandlers: ["installed", "refused"],
  memoryRequests: ["granted", "small-only", "refused"],
  blockMap: ["given", "refused"],
  copyMemory: ["works", "refused"],
  upperHalves: ["junk", "zero", "junk-in-counts"],
  groups: ["usual", "chip", "runs", "modules"],
  memoryList: ["covers-cartridge", "ram-only", "covers-all", "absent"],
  cartridgeModules: ["first-copy", "second-copy", "elsewhere"],
  romPlace: ["usual", "elsewhere"],
  romTag: ["model", "blank"],
  freeSpace: ["d2", "d0", "refused", "ignored"],
  fileSize: ["given", "refused", "zero"],
  seek: ["works", "refused", "ignored"],
  transfers: ["whole", "short"],
  nameEnd: ["nul", "top-bit"],
  longestName: ["28", "27"],
  fileHeader: ["72", "40", "128"],
  openFiles: ["shared", "exclusive"],
  nvramSize: ["given", "absent"],
  nvramPort: ["base", "zero", "other"],
  nvramAccess: ["any-state", "system-state"],
  clockCode: ["quiet", "interferes"],
  registerMask: ["movem", "three-only", "reversed"],
  largeBuffer: ["lent", "clipped", "refused"],
  execute: ["subroutine", "ignored", "refused", "crashes"],
};

/** One reading from text such as `freeSpace=d0`, in any case. */
export function parseReading(text: string): Partial<PlayerReadings> {
  const [wantedName, wantedValue] = text.toLowerCase().split("=");
  const [name, values] = Object.entries(PLAYER_READINGS).find(([key]) => key.toLowerCase() === wantedName) ?? [];
  const value = values?.find((known) => known === wantedValue);
  if (name && value) return { [name]: value };
  throw new DiscwireError("usage", `"${text}" is not a reading of the simulated player.`, {
    hint: values
      ? `${name} may be ${values.join(", ")}.`
      : `The readings are ${Object.keys(PLAYER_READINGS).join(", ")}.`,
  });
}

/** The given readings, checked, and the default for each of the others. */
export function withDefaults(given: Partial<PlayerReadings> = {}): PlayerReadings {
  const defaults = Object.entries(PLAYER_READINGS).map(([name, values]) => ({ [name]: values[0] }));
  const chosen = Object.entries(given).flatMap(([name, value]) => (value ? parseReading(`${name}=${value}`) : []));
  return Object.assign({}, ...defaults, ...chosen);
}
