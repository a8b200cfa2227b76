import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { decode } from "../../../sim/m68k/decode.js";
import { hasPrograms } from "../../support/peers.js";

const SLOT_BYTES = 12;
/** Binutils lists coprocessor instructions here even for a 68000. */
const LINE_F = 0xf000;
/** Besides the first two: an assembler's marker for a switch table, and a form that Motorola's manual rules out. */
const NOT_INSTRUCTIONS = /^(\.short|illegal|swbeg|subqb #\d,%(a\d|fp|sp)$)/;

/** Each opcode's text, by binutils. The MOVEQ words after it serve as extension words or as padding. */
function disassembleAll() {
  const image = Buffer.alloc(0x10000 * SLOT_BYTES, Buffer.of(0x70, 0x00));
  for (let opcode = 0; opcode < 0x10000; opcode++) image.writeUInt16BE(opcode, opcode * SLOT_BYTES);
  const work = mkdtempSync(join(tmpdir(), "opcodes-"));
  try {
    writeFileSync(join(work, "all"), image);
    const args = ["-D", "-z", "-b", "binary", "-m", "m68k:68000", "--no-show-raw-insn", "all"];
    const listing = execFileSync("m68k-linux-gnu-objdump", args, { cwd: work, encoding: "utf8", maxBuffer: 2 ** 27 });
    const lines = [...listing.matchAll(/^ *(\w+):\t(.*)$/gm)];
    return lines.filter(([, address]) => Number.parseInt(address, 16) % SLOT_BYTES === 0).map(([, , text]) => text);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

describe.runIf(hasPrograms("m68k-linux-gnu-objdump"))("binutils' disassembler", () => {
  test("takes the same words for instructions as the core", () => {
    const texts = disassembleAll();
    expect(texts).toHaveLength(0x10000);
    const disputed = texts.flatMap((text, opcode) => {
      const isInstruction = opcode < LINE_F && !NOT_INSTRUCTIONS.test(text);
      return isInstruction === (decode(opcode) !== undefined) ? [] : [`${opcode.toString(16)} ${text}`];
    });
    expect(disputed).toEqual([]);
  });
});
