import { STUB_MODULE } from "../../firmware-stubs/index.js";
import { encodeLatin1, hex } from "../../protocol/index.js";
import type { MemoryRange } from "../../src/cdi/index.js";
import { AccessFault } from "../m68k/memory-map.js";
import { ClassicStub } from "./classic-stub.js";
import { Hardware, JUNK } from "./hardware.js";
import { Line } from "./line.js";
import { Machine, type Task } from "./machine.js";
import { checkModel, type SimulatePlayerOptions, sampleSaves } from "./options.js";
import { DiscDrive } from "./os9/disc-drive.js";
import { IoManager } from "./os9/io.js";
import { Kernel, ProcessEnd } from "./os9/kernel.js";
import { Nvram } from "./os9/nvram.js";
import { isCrashOrExit, Process } from "./os9/process.js";
import { SerialDriver } from "./os9/serial.js";
import { offerSubset, runSubset } from "./subset.js";

/** What a simulated player is doing. `running` is a stub or program; `nvram-full` has refused to start. */
export type PlayerState = "starting" | "subset" | "running" | "shell" | "nvram-full";

const POWER_ON_MS = 300;
const RESET_MS = 2000;
const BOOT_MS = 1200;
const DISC_START_MS = 4000;
const FULLEST_SHARE = 0.97;
const STANDARD_PATHS = 3;
const MOST_VIOLATIONS = 1000;
const MISTER_BAUD_RATE = 115_200;

/** A player from power-on to its shell or a downloaded `play`, and round again after each reset. */
export class PlayerFirmware {
  readonly machine: Machine;
  readonly hardware: Hardware;
  readonly nvram: Nvram;
  readonly violations: string[] = [];
  state: PlayerState = "starting";
  #kernel: Kernel | undefined;
  #standardPaths = 0;

  constructor(private readonly options: SimulatePlayerOptions) {
    const { model = "220", cartridge = "vmpeg", rom, faults = {}, wiring = "ok" } = options;
    this.machine = new Machine(new Line(faults, wiring, options.mister ? MISTER_BAUD_RATE : undefined));
    this.hardware = new Hardware({ model: checkModel(model), cartridge, rom }, this.#violation);
    this.nvram = new Nvram(this.hardware.model.nvramBytes, this.machine);
    this.nvram.set("csd", this.#deviceList());
    for (const [name, bytes] of Object.entries(options.nvram ?? sampleSaves())) this.nvram.set(name, bytes);
    this.machine.start(this.#life(POWER_ON_MS, options.start === "running"));
  }

  /** The paths that are open, beyond those that `play` was started with. */
  get openPaths(): number {
    return this.#kernel?.io.paths.slice(this.#standardPaths).filter(Boolean).length ?? 0;
  }

  powerCycle(offMs: number = POWER_ON_MS): void {
    this.state = "starting";
    this.machine.intercept = undefined;
    this.machine.start(this.#life(offMs, false));
  }

  readonly #violation = (text: string): void => {
    if (this.violations.length < MOST_VIOLATIONS) this.violations.push(text);
  };

  #deviceList(): Uint8Array {
    const port = this.options.listsPort === false ? [] : [`20:${this.hardware.model.portName}:`];
    const lines = [
      "0:/:LV=1",
      "1:/cd:",
      "2:/ap:",
      "3:/vid:LI=625",
      `4:/nvr:SZ#${Math.ceil(this.nvram.capacity / 1024)}`,
      '5:/ptr:CL="a"',
      ...port,
    ];
    return encodeLatin1(lines.map((line) => `${line}\r`).join(""));
  }

  *#life(firstDelayMs: number, startsRunning: boolean): Task {
    const { machine } = this;
    for (let first = true; ; first = false) {
      this.state = "starting";
      this.#kernel = undefined;
      machine.intercept = undefined;
      machine.losesFastInput = false;
      machine.setBaudRate(9600);
      try {
        if (first && startsRunning) yield* this.#boot(undefined, true);
        else yield* this.#powerOn(first ? firstDelayMs : RESET_MS);
      } catch (error) {
        if (!isCrashOrExit(error)) throw error;
        if (error instanceof AccessFault) this.#violation(`bus error at ${hex(error.address, 6)}`);
      }
      for (const { bytes } of this.hardware.ram) bytes.fill(JUNK);
    }
  }

  *#powerOn(delayMs: number): Task {
    const { machine, hardware } = this;
    const fromDisc = this.options.start === "disc" || hardware.model.lacksSubset === true;
    yield* machine.sleep(delayMs);
    let loaded: MemoryRange | undefined;
    if (!fromDisc && (yield* offerSubset(machine))) {
      this.state = "subset";
      loaded = yield* runSubset(machine, hardware.memory, this.#violation);
      this.state = "starting";
    }
    machine.setBaudRate(9600);
    yield* machine.sleep(fromDisc ? DISC_START_MS : BOOT_MS);
    yield* this.#boot(loaded, fromDisc);
  }

  *#boot(loaded: MemoryRange | undefined, withOwnProgram: boolean): Task {
    const { machine, hardware, nvram, options } = this;
    const fastestBaudRate = hardware.model.fastestBaudRate ?? 19200;
    machine.clearInput();
    machine.losesFastInput = options.mister === true;
    nvram.closeAll();
    if (nvram.get("csd") || nvram.free > 256) nvram.set("csd", this.#deviceList());
    const serial = new SerialDriver(machine, {
      fastestBaudRate,
      ignoresBaudCodes: options.ignoresBaudCodes === true,
      onSignal: (code: number): void => {
        if (this.state === "running" && !kernel.interceptsSignals) throw new ProcessEnd(code);
      },
    });
    const disc = new DiscDrive(machine, options.disc);
    const io = new IoManager(hardware.memory, { nvram, serial, portName: hardware.model.portName, disc });
    const kernel: Kernel = new Kernel(hardware, machine, io, (call, registers) => options.onCall?.(call, registers));
    this.#kernel = kernel;
    const shell = kernel.find("play");
    if (loaded) kernel.scan(loaded);
    kernel.supplyMissingModules();
    if (withOwnProgram) kernel.load(options.program ?? STUB_MODULE);
    const play = kernel.find("play");
    if (!play || play === shell || options.stub === "dead") {
      this.state = 1 - nvram.free / nvram.capacity >= FULLEST_SHARE ? "nvram-full" : "shell";
      for (;;) yield* machine.receive();
    }
    this.#standardPaths = options.inheritsPaths === false ? 0 : STANDARD_PATHS;
    io.paths.push(...Array(this.#standardPaths).fill(serial.open()));
    this.state = "running";
    if (options.stub === "classic")
      yield* new ClassicStub({ kernel, fastestBaudRate, violation: this.#violation }, options).run();
    else yield* new Process(hardware.memory, kernel, this.#violation).runModule(play.address, this.#standardPaths);
  }
}
