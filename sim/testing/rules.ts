import { bigEndian, concatBytes, crc32, encodeLatin1, Os9Call, Os9Error, u16be, u32be } from "../../protocol/index.js";
import {
  CALL_FAILED_BIT,
  CheckedStatus,
  type ClassicRequest,
  Control,
  encodeCheckedRequest,
  encodeClassicRequest,
  IDENTITY_ANSWER,
  IDENTITY_QUESTION,
} from "../../protocol/stub/index.js";
import { MODULE_SYNC } from "../../src/cdi/index.js";
import { demand, demandBytes, NotApplicable, type Probe } from "./probe.js";

/** What the rules learn from each other. Every write goes to the buffer, so the check harms nothing. */
export interface Findings {
  buffer?: number;
  isDiscwire?: boolean;
}

export interface Rule {
  readonly id: string;
  readonly rule: string;
  readonly check: (probe: Probe, found: Findings) => Promise<void>;
}

const EVERY_BYTE: Uint8Array = Uint8Array.from({ length: 256 }, (_, byte) => byte);
const SAMPLE: Uint8Array = Uint8Array.of(0x12, 0x34, 0x56, 0x78);
const D0_D1_A0 = 0x103;
const longs = (...values: number[]): Uint8Array => concatBytes(values.map((value) => bigEndian(value, 4)));

function bufferOf({ buffer }: Findings): number {
  if (buffer === undefined) throw new NotApplicable("there is no buffer to work in");
  return buffer;
}

function checkedBufferOf(found: Findings): number {
  if (!found.isDiscwire) throw new NotApplicable("only Discwire's stub knows checked frames");
  return bufferOf(found);
}

function damaged(frame: Uint8Array): Uint8Array {
  return concatBytes([frame.subarray(0, -1), [frame.at(-1)! ^ 0x40]]);
}

async function call(
  probe: Probe,
  number: number,
  d0: number,
  d1: number,
  a0: number,
): Promise<{ failed: boolean; d1: number }> {
  const mask = await probe.request(
    { type: "registers", mask: D0_D1_A0 },
    { type: "write", data: longs(d0, d1, a0) },
    { type: "os9Call", call: number },
  );
  const after = await probe.request({ type: "registers", mask: 2 }, { type: "read", size: 4 });
  return { failed: u32be(mask, 0) >= CALL_FAILED_BIT, d1: u32be(after, 0) };
}

/** Code that adds one to the word after it, and returns: `lea 6(pc),a0; addq.w #1,(a0); rts`. */
const COUNTER_CODE: Uint8Array = Uint8Array.of(0x41, 0xfa, 0, 6, 0x52, 0x50, 0x4e, 0x75, 0, 0);
const COUNTER_AT = 8;

export const ANSWER_RULES: readonly Rule[] = [
  {
    id: "ack",
    rule: "A good request gets one ACK and nothing more",
    async check(probe): Promise<void> {
      await probe.request({ type: "address", address: 0x8000 });
      await probe.expectSilence("after the ACK");
    },
  },
  {
    id: "nak",
    rule: "A request with a wrong check byte gets NAK",
    async check(probe): Promise<void> {
      await probe.send(damaged(encodeClassicRequest({ type: "address", address: 0x8000 })));
      await probe.expect([Control.nak], "the answer to a damaged ADDRESS");
    },
  },
];

export const STUB_RULES: readonly Rule[] = [
  ...ANSWER_RULES,
  {
    id: "buffer",
    rule: "BUFFER lends memory and makes it the current address",
    async check(probe, found): Promise<void> {
      const lent = await probe.request({ type: "address", address: 0 }, { type: "buffer", size: 4096 });
      demand(u16be(lent, 0) >= 4096, `asked for 4096 bytes, and was given ${u16be(lent, 0)}`);
      found.buffer = u32be(lent, 2);
      await probe.request({ type: "write", data: SAMPLE });
      demandBytes(await probe.read(found.buffer, 4), SAMPLE, "the start of the buffer");
    },
  },
  {
    id: "eight-bits",
    rule: "All 256 byte values cross the line unchanged, both ways",
    async check(probe, found): Promise<void> {
      await probe.write(bufferOf(found), EVERY_BYTE);
      demandBytes(await probe.read(bufferOf(found), 256), EVERY_BYTE, "what was read back");
    },
  },
  {
    id: "advance",
    rule: "WRITE and READ advance the current address",
    async check(probe, found): Promise<void> {
      await probe.write(bufferOf(found), [0xa1, 0xa2]);
      await probe.request({ type: "write", data: SAMPLE });
      await probe.read(bufferOf(found), 2);
      demandBytes(await probe.request({ type: "read", size: 4 }), SAMPLE, "the second READ");
    },
  },
  {
    id: "resend",
    rule: "After NAK the same response comes again",
    async check(probe, found): Promise<void> {
      const read: ClassicRequest = { type: "read", size: 4 };
      await probe.write(bufferOf(found), SAMPLE, [0, 0, 0, 0]);
      await probe.request({ type: "address", address: bufferOf(found) });
      await probe.begin(read);
      await probe.response(read);
      await probe.send([Control.nak]);
      demandBytes(await probe.response(read), SAMPLE, "the second response");
      await probe.send([Control.ack]);
    },
  },
  {
    id: "registers",
    rule: "REGISTERS chooses saved registers, lowest bit first, and they persist",
    async check(probe): Promise<void> {
      await probe.request({ type: "registers", mask: D0_D1_A0 }, { type: "write", data: longs(1, 2, 3) });
      demandBytes(
        await probe.request({ type: "registers", mask: 0x102 }, { type: "read", size: 8 }),
        longs(2, 3),
        "D1 and A0",
      );
    },
  },
  {
    id: "call",
    rule: "OS9CALL makes the call: F$GModDr gives a directory of modules",
    async check(probe, found): Promise<void> {
      const { failed, d1 } = await call(probe, Os9Call.GModDr, 0, 4096, bufferOf(found));
      demand(!failed && d1 >= 16 && d1 <= 4096, `the call ${failed ? "failed" : "succeeded"} with D1 = ${d1}`);
      const module = u32be(await probe.read(bufferOf(found), 4), 0);
      if (module !== 0)
        demandBytes(await probe.read(module, 2), bigEndian(MODULE_SYNC, 2), "the first module's sync word");
    },
  },
  {
    id: "call-error",
    rule: "A failed call sets bit 31, with the error in D1",
    async check(probe, found): Promise<void> {
      await probe.write(bufferOf(found), encodeLatin1("/nvr/no_such_file\0"));
      const { failed, d1 } = await call(probe, Os9Call.Open, 1, 0, bufferOf(found));
      demand(
        failed && (d1 & 0xffff) === Os9Error.notFound,
        `opening a missing file gave bit 31 ${failed ? "set" : "clear"} and error ${d1 & 0xffff}`,
      );
    },
  },
  {
    id: "execute",
    rule: "EXECUTE gets ACK, runs the code once, and EM follows its return",
    async check(probe, found): Promise<void> {
      await probe.write(bufferOf(found), COUNTER_CODE);
      await probe.begin({ type: "execute", address: bufferOf(found) });
      await probe.expect([Control.em], "after the code returns");
      demandBytes(await probe.read(bufferOf(found) + COUNTER_AT, 2), Uint8Array.of(0, 1), "the count of runs");
    },
  },
  {
    id: "baud-rate",
    rule: "BAUDRATE chooses no more than is wanted, and both ends switch after the host's ACK",
    async check(probe): Promise<void> {
      if (probe.wire.hasFixedRate) throw new NotApplicable("the port has one rate");
      const chosen = u32be(await probe.request({ type: "baudRate", baudRate: 19200 }), 0);
      demand(chosen <= 19200, `asked for 19200, and was given ${chosen}`);
      if (chosen > 0) await probe.wire.setBaudRate(chosen);
      await probe.wire.sleep(200);
      await probe.request({ type: "address", address: 0 });
    },
  },
  {
    id: "identity",
    rule: "The identity question comes back unchanged, or with Discwire's answer",
    async check(probe, found): Promise<void> {
      const question = longs(IDENTITY_QUESTION.d0, IDENTITY_QUESTION.d1);
      const choose: ClassicRequest = { type: "registers", mask: 3 };
      const answer = await probe.request(choose, { type: "write", data: question }, choose, { type: "read", size: 8 });
      found.isDiscwire = u32be(answer, 0) === IDENTITY_ANSWER;
      if (!found.isDiscwire) demandBytes(answer, question, "D0 and D1");
    },
  },
  {
    id: "checked-crc",
    rule: "Checked frames write and read, and CRC32 is zip's",
    async check(probe, found): Promise<void> {
      const buffer = checkedBufferOf(found);
      await probe.checked({ type: "write", fields: [buffer], data: EVERY_BYTE }, 1, 0);
      demandBytes(
        (await probe.checked({ type: "read", fields: [buffer, 256] }, 2, 256)).payload,
        EVERY_BYTE,
        "what was read back",
      );
      demandBytes(
        (await probe.checked({ type: "crc32", fields: [buffer, 256] }, 3, 4)).payload,
        longs(crc32(EVERY_BYTE)),
        "the CRC",
      );
    },
  },
  {
    id: "checked-nak",
    rule: "A checked request with a wrong CRC gets NAK, and is not acted on",
    async check(probe, found): Promise<void> {
      const buffer = checkedBufferOf(found);
      await probe.checked({ type: "write", fields: [buffer], data: SAMPLE }, 4, 0);
      await probe.send(damaged(encodeCheckedRequest({ type: "write", fields: [buffer], data: longs(0) }, 5)));
      await probe.expect([Control.nak], "the answer");
      demandBytes((await probe.checked({ type: "read", fields: [buffer, 4] }, 6, 4)).payload, SAMPLE, "the memory");
    },
  },
  {
    id: "checked-repeat",
    rule: "A repeated checked request is answered again, and not acted on again",
    async check(probe, found): Promise<void> {
      const buffer = checkedBufferOf(found);
      await probe.checked({ type: "write", fields: [buffer], data: COUNTER_CODE }, 7, 0);
      await probe.checked({ type: "execute", fields: [buffer] }, 8, 0);
      await probe.expect([Control.em], "after the code returns");
      const { status } = await probe.checked({ type: "execute", fields: [buffer] }, 8, 0);
      demand(status === CheckedStatus.done, `the repeat had status ${status}`);
      await probe.expectSilence("after the repeat");
      demandBytes(
        (await probe.checked({ type: "read", fields: [buffer + COUNTER_AT, 2] }, 9, 2)).payload,
        Uint8Array.of(0, 1),
        "the count of runs",
      );
    },
  },
  {
    id: "end",
    rule: "END gets ACK",
    async check(probe): Promise<void> {
      await probe.request({ type: "address", address: 0 }, { type: "end" });
    },
  },
];
