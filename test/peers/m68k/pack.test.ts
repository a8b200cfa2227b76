import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { equalBytes } from "../../../protocol/bytes.js";
import { Unpacker } from "../../../protocol/stub/unpack.js";
import { Random } from "../../../sim/random.js";
import { arosRom } from "../../support/aros.js";
import { hasPrograms } from "../../support/peers.js";
import { compile, type Program } from "./machine.js";
import { OVERLAPPED, overlappedTime, pack, SERIAL, serialTime } from "./packer.js";

const join = (...parts: Uint8Array[]) => new Uint8Array(Buffer.concat(parts));
const text = () => new Uint8Array(readFileSync(new URL("../../../package-lock.json", import.meta.url)));

/** Stretches of noise, runs, code and copies of what came before. */
function medley(random: Random, code: Uint8Array, stretches: number) {
  let bytes = new Uint8Array(0);
  for (let count = 0; count < stretches; count++) {
    const length = random.below(random.pick([4, 40, 400, 3000]));
    const from = (source: Uint8Array) => source.subarray(random.below(source.length)).subarray(0, length);
    const run = new Uint8Array(length).fill(random.pick([0, 0xff, 0x61]));
    bytes = join(bytes, random.pick([random.bytes(length), run, from(code), from(bytes)]));
  }
  return bytes;
}

describe.runIf(hasPrograms("m68k-linux-gnu-gcc", "unzip")).each([
  ["serial", SERIAL],
  ["overlapped", OVERLAPPED],
])("the packer at %s effort, on the core", (_name, effort) => {
  let program: Program;
  let aros: Uint8Array;
  beforeAll(() => {
    program = compile("pack", [`-DPACK_ONLY_EFFORT=${effort}`]);
    aros = arosRom();
  });

  function roundTrip(source: Uint8Array, options = {}, image = program) {
    const run = pack(image, source, effort, options);
    const unpacker = new Unpacker(source.length);
    for (const { bytes } of run.pieces) unpacker.push(bytes);
    unpacker.finish();
    expect(equalBytes(unpacker.output, source), `${source.length} bytes, ${JSON.stringify(options)}`).toBe(true);
    return run;
  }

  test("is small enough to send down the wire", () => {
    expect(program.code.length).toBeLessThan(3000);
  });

  test("sends the AROS ROM in its share of the raw line time", () => {
    const run = roundTrip(aros, effort === SERIAL ? { wanted: 8192, mostInput: 24_576 } : {});
    const share = (effort === SERIAL ? serialTime : overlappedTime)(run) / aros.length;
    expect(share).toBeLessThan(effort === SERIAL ? 0.6 : 0.435);
  });

  test("halves text", () => {
    const source = text().subarray(0, 60_000);
    expect(roundTrip(source).packed.length).toBeLessThan(source.length / 2);
  });

  test.each([0, 1, 2, 3, 4, 5, 6, 7, 385, 386, 387, 1024, 1025, 1026, 1027, 1028])("takes %i bytes", (length) => {
    for (const address of [0x400000, 0x40fffd]) {
      roundTrip(new Uint8Array(length), { address });
      roundTrip(new Random(length).bytes(length), { address });
    }
  });

  test("takes a source that starts at address 0 or lies above 2 GiB", () => {
    for (const address of [0, 1, 0x7ffffc00, 0xe0000001]) roundTrip(aros.subarray(0, 3000), { address });
  });

  test("takes any mixture, in pieces of any size", () => {
    for (let seed = 0; seed < 150; seed++) {
      const random = new Random(seed);
      roundTrip(medley(random, aros, 1 + random.below(30)), {
        address: 0x400000 + random.below(0x10000),
        wanted: random.pick([1, 7, 32, 5000]),
        mostInput: random.pick([0, 100, 512, 0xffffffff]),
      });
    }
  });

  test("knows every opcode's length as the decoder does", () => {
    const words = new DataView(new ArrayBuffer(0x10000 * 12));
    for (let opcode = 0; opcode < 0x10000; opcode++) {
      for (let part = 0; part < 6; part++) words.setUint16(opcode * 12 + part * 2, part === 0 ? opcode : 0x4e71);
    }
    roundTrip(new Uint8Array(words.buffer));
  });

  test("finds repeats at the edge of its reach", () => {
    const marker = new Random(1).bytes(64);
    for (const distance of [65_532, 65_534, 65_536, 65_538]) {
      roundTrip(join(marker, new Uint8Array(distance - marker.length), marker));
    }
  });

  test("spends almost nothing on 16 MiB of padding", () => {
    const source = new Uint8Array(16 * 1024 * 1024).fill(0xff);
    const { packed, clocks } = roundTrip(source, { mostInput: 65_536 });
    expect(packed.length).toBeLessThan(source.length / 20_000);
    expect(clocks / source.length).toBeLessThan(25);
  });

  test("returns after about as much input as it was allowed", () => {
    const { pieces } = roundTrip(new Uint8Array(100 * 4096), { mostInput: 4096 });
    expect(pieces.length).toBeGreaterThanOrEqual(80);
  });

  test.each([16_384, 100_000])("grows %i random bytes by under 2.5 percent", (length) => {
    expect(roundTrip(new Random(2).bytes(length)).packed.length).toBeLessThan(length * 1.025);
  });

  test("packs again after a stretch that it could not pack", () => {
    const { packed } = roundTrip(join(new Random(3).bytes(30_000), aros.subarray(0, 60_000)));
    expect(packed.length).toBeLessThan(30_000 + 0.72 * 60_000);
  });

  test("makes the same stream from an image that holds both efforts", () => {
    const source = aros.subarray(0, 5000);
    expect(roundTrip(source, {}, compile("pack")).packed).toEqual(roundTrip(source).packed);
  });
});
