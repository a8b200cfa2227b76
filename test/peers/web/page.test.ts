import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { unzipSync } from "fflate";
import { type Browser, chromium, type Page } from "playwright-core";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { swapBytePairs } from "../../../protocol/bytes.js";
import { ServedPlayer } from "../../../sim/cdi/served-player.js";
import {
  buildBackupRam,
  buildCdiDisc,
  buildDisc,
  buildPlayerRom,
  type SimulatePlayerOptions,
  simulatePlayer,
} from "../../../sim/testing/index.node.js";
import { bufferSource, lba, openDisc } from "../../../src/index.js";
import { convertDisc } from "../../../src/index.node.js";
import { spawnDiscwire } from "../../support/cli.js";
import { scratchFolder } from "../../support/files.js";
import { hasPrograms } from "../../support/peers.js";
import { expectSameBytes } from "../../support/player.js";

/** Set DISCWIRE_SCREENSHOTS to a folder to get a picture of each step. */
const SCREENSHOTS = process.env.DISCWIRE_SCREENSHOTS;
const QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"];

/** Runs in the page: a Web Serial port that keeps the specification's rules, and whose far end is in the test. */
function standInPort() {
  const far = window as unknown as Record<string, (value?: unknown) => Promise<void>>;
  let input: ReadableStreamDefaultController | undefined;
  const port = {
    readable: null as ReadableStream | null,
    writable: null as WritableStream | null,
    async open({ baudRate }: { baudRate: number }) {
      if (port.readable) throw new DOMException("The port is already open.", "InvalidStateError");
      await far.setRate(baudRate);
      port.readable = new ReadableStream({
        start(controller) {
          input = controller;
        },
        cancel() {
          input = undefined;
        },
      });
      port.writable = new WritableStream({ write: (bytes) => far.toPlayer([...bytes]) });
    },
    async setSignals() {},
    async close() {
      if (port.readable?.locked) throw new TypeError("The stream is locked.");
      port.readable = null;
    },
  };
  const unplug = () => input?.error(new DOMException("The device has been lost.", "NetworkError"));
  Object.assign(window, { unplug, toHost: (bytes: number[]) => input?.enqueue(Uint8Array.from(bytes)) });
  Object.defineProperty(navigator, "serial", { value: { requestPort: async () => port } });
}

async function plugIn(page: Page, options: SimulatePlayerOptions) {
  const stop = new AbortController();
  const sent: number[] = [];
  let rate: number | undefined;
  onTestFinished(() => stop.abort());
  const send = (bytes: Uint8Array) => void page.evaluate(`toHost([${bytes}])`).catch(() => {});
  await page.exposeFunction("toPlayer", (bytes: number[]) => void sent.push(...bytes));
  await page.exposeFunction("setRate", (baudRate: number) => {
    rate = baudRate;
  });
  await page.addInitScript(standInPort);
  await page.reload();
  return () =>
    void new ServedPlayer(options, false).serve(
      { take: () => Uint8Array.from(sent.splice(0)), send, baudRate: () => rate },
      stop.signal,
    );
}

describe.runIf(hasPrograms("chromium"))("the page, in Chromium", () => {
  let browser: Browser;
  let server: ReturnType<typeof spawnDiscwire>;

  beforeAll(async () => {
    server = spawnDiscwire(["web"]);
    browser = await chromium.launch({
      executablePath: execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
      args: QUIET,
    });
  });
  afterAll(async () => {
    await browser?.close();
    await server[Symbol.asyncDispose]();
  });

  async function visit(colorScheme: "light" | "dark" = "light", width = 920) {
    const page = await browser.newPage({ viewport: { width, height: 700 }, colorScheme });
    const url = await server.firstLine();
    const faults: string[] = [];
    page.setDefaultTimeout(120_000);
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    page.on(
      "request",
      (request) => /^(data|blob):/.test(request.url()) || request.url().startsWith(url) || faults.push(request.url()),
    );
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    const named = (name: string) => page.getByRole("button", { name, exact: true });
    return {
      page,
      press: (name: string) => named(name).press("Enter"),
      shot: async (name: string) =>
        SCREENSHOTS && (await page.screenshot({ path: join(SCREENSHOTS, `${name}.png`), fullPage: true })),
      async saved(name: string) {
        await named(name).waitFor();
        const [download] = await Promise.all([page.waitForEvent("download"), named(name).press("Enter")]);
        return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
      },
    };
  }

  test("by keyboard alone, the simulator's ROMs and saves are downloaded, and a dump can be stopped while it runs", async () => {
    const { page, press, saved, shot } = await visit();
    await shot("1-cable");
    for (const key of ["Tab", "Tab", "Tab", "Enter"]) await page.keyboard.press(key);
    await page.getByText("Mono-I board").waitFor();
    await shot("3-identified");
    for (const key of ["Tab", "Enter"]) await page.keyboard.press(key);
    await page.getByText(/\d:\d\d left/).waitFor();
    await press("Stop");
    await page.getByText("Stopped.").waitFor();
    await press("Copy the ROMs");
    await page.getByText(/\d:\d\d left/).waitFor();
    await shot("4-dumping");
    const sim = simulatePlayer();
    for (const [index, file] of ["cdi220b.rom", "vmpega.rom"].entries()) {
      const { name, bytes } = await saved(`Save ${file}`);
      expect(name).toBe(file);
      expectSameBytes(bytes, sim.roms[index].bytes);
    }
    await press("Back up the saves");
    const zip = unzipSync((await saved("Save cdi-saves.zip")).bytes);
    expectSameBytes(zip["cdi-saves/HISCORE"], sim.nvram.get("HISCORE")!);
    expect(Object.keys(zip)).toContain("cdi-saves/manifest.json");
    await shot("5-done");
  });

  test("through the Web Serial adapter, a ROM is byte-identical; unplugging is explained", async () => {
    const { page, press, saved, shot } = await visit();
    const options = { model: "490", cartridge: "none" } as const;
    const switchOn = await plugIn(page, options);
    await press("Choose the serial port");
    await page.getByText("Switch the player on now").waitFor();
    await shot("2-power");
    switchOn();
    await page.getByText("Connected at 19200 baud").waitFor();
    await press("Copy the ROMs");
    expectSameBytes((await saved("Save cdi490a.rom")).bytes, simulatePlayer(options).roms[0].bytes);
    await page.evaluate("unplug()");
    await press("Back up the saves");
    expect(await page.getByRole("alert").textContent()).toContain("was lost");
    await shot("6-unplugged");
  });

  test("without Web Serial it says what to do instead", async () => {
    const { page, shot } = await visit("dark", 400);
    await page.addInitScript("delete Navigator.prototype.serial");
    await page.reload();
    expect(await page.getByText("cannot use serial ports").isVisible()).toBe(true);
    expect(await page.getByRole("button", { name: "Choose the serial port" }).isDisabled()).toBe(true);
    await shot("7-no-serial");
  });

  test("discs, ROMs and saves are opened, and names stay text", async () => {
    const { page, press, saved, shot } = await visit();
    const folder = scratchFolder();
    const open = (...names: string[]) => page.locator("#files").setInputFiles(names.map((name) => join(folder, name)));
    const cdi = buildCdiDisc({
      volumeId: "DEMO",
      files: { "data/level1": "one", "<img src=x onerror=alert(1)>": "x", cdi_demo: "code" },
    });
    const disc = buildDisc({
      tracks: [
        { type: "mode2", data: await cdi.readRaw(lba(0), cdi.toc.leadOut) },
        { type: "audio", sectors: 450, pregap: 150 },
      ],
    });
    await convertDisc(disc, join(folder, "demo.cue"));
    await open("demo.bin", "demo.cue");
    await page.getByText("<img src=x onerror=alert(1)>").waitFor();
    await shot("8-disc");
    expectSameBytes(
      (await saved("Save Track 02.wav")).bytes.subarray(44),
      await disc.readRaw(disc.toc.tracks[1].start, 450),
    );
    const threadStarted = page.waitForEvent("worker");
    const chd = (await saved("Save as CHD")).bytes;
    await threadStarted;
    const packed = await openDisc(bufferSource(chd));
    expectSameBytes(await packed.readRaw(lba(0), packed.toc.leadOut), await disc.readRaw(lba(0), disc.toc.leadOut));
    await press("data/");
    expect(`${(await saved("Save level1")).bytes}`).toBe("one");

    await convertDisc(disc, join(folder, "zstd.chd"), { zstd: true });
    await open("zstd.chd");
    await page.getByText("cdi_demo").waitFor();
    expectSameBytes((await saved("Save as CHD")).bytes, chd);

    writeFileSync(join(folder, "eprom.bin"), swapBytePairs(buildPlayerRom()));
    await open("eprom.bin");
    expectSameBytes((await saved("Save it in the processor's byte order")).bytes, buildPlayerRom());
    await shot("9-rom");

    const save = buildBackupRam([{ name: "NEUTOPIA", data: Uint8Array.of(1, 2, 3) }]).bytes;
    await page.evaluate(
      (bytes) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([Uint8Array.from(bytes)], "game.sav"));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
      },
      [...save],
    );
    expect([...(await saved("Save NEUTOPIA")).bytes.subarray(-3)]).toEqual([1, 2, 3]);
    await shot("10-save");

    writeFileSync(join(folder, "notes.txt"), "Nothing to see");
    await open("notes.txt");
    expect(await page.getByRole("alert").textContent()).toContain("is not a disc image, CD-i ROM or PC Engine save");
  });
});
