/** Where the probe logs in backup RAM: for each command its status, a byte count, and the reply's first bytes. */
export const LOG_AT = 0x400;
export const RECORD_BYTES = 32;
export const DONE_AT = 0x3ff;

const SCRIPT_AT = 0x1000;
const [SCRIPT, LOG, COUNT] = [0, 2, 4];
const [BUS, DATA, ACK, UNLOCK] = [0, 1, 2, 7].map((port) => [port, 0x18]);

type Item = number | string | { to: string };
const op =
  (code: number) =>
  (...operands: (number | number[])[]): Item[] => [code, ...operands.flat()];
const branch =
  (code: number) =>
  (to: string): Item[] => [code, { to }];
const [ldaValue, ldaZero, ldaAbsolute, ldaIndirect] = [0xa9, 0xa5, 0xad, 0xb2].map(op);
const [staZero, staAbsolute, staIndirect, staIndirectY, stzZero] = [0x85, 0x8d, 0x92, 0x91, 0x64].map(op);
const [and, cmp, cpy, ldy, incZero, tam] = [0x29, 0xc9, 0xc0, 0xa0, 0xe6, 0x53].map(op);
const [beq, bne, bpl, bcs, bra] = [0xf0, 0xd0, 0x10, 0xb0, 0x80].map(branch);
const [SEI, CLC, INY, INC_A, ADC, LDY_ZERO, LDA_INDIRECT_Y] = [0x78, 0x18, 0xc8, 0x1a, 0x69, 0xa4, 0xb1];
const map = (bank: number, page: number) => [ldaValue(bank), tam(1 << page)];
const point = (zero: number, address: number) => [
  ldaValue(address & 255),
  staZero(zero),
  ldaValue(address >> 8),
  staZero(zero + 1),
];
const add = (zero: number, amount: number) => [
  CLC,
  ldaZero(zero),
  ADC,
  amount,
  staZero(zero),
  ldaZero(zero + 1),
  ADC,
  0,
  staZero(zero + 1),
];
const phase = (signals: number, otherwise: string) => [cmp(signals), bne(otherwise)];

/** HuC6280 code that works the bus by hand, one handshake a byte. A string is a label. */
const PROGRAM = [
  [SEI, map(0xff, 0), map(0xf8, 1), map(0xf7, 4), ldaValue(0x80), staAbsolute(UNLOCK)],
  [point(SCRIPT, 0xe000 + SCRIPT_AT), point(LOG, 0x8000 + LOG_AT), bra("next")],
  ["finish", staAbsolute(DONE_AT & 255, 0x80 + (DONE_AT >> 8)), "halt", bra("halt")],
  ["done", ldy(1), ldaZero(COUNT), staIndirectY(LOG), add(SCRIPT, 16), add(LOG, RECORD_BYTES)],
  ["next", ldaIndirect(SCRIPT), cmp(0xff), beq("finish"), stzZero(COUNT), ldy(0)],
  [ldaValue(0x81), staAbsolute(DATA), staAbsolute(BUS), "select", ldaAbsolute(BUS), bpl("select")],
  ["poll", ldaAbsolute(BUS), bpl("done"), and(0xf8)],
  [phase(0xd0, "data"), LDA_INDIRECT_Y, SCRIPT, INY, staAbsolute(DATA), bra("ack")],
  ["data", phase(0xc8, "status"), LDY_ZERO, COUNT, cpy(RECORD_BYTES - 2), bcs("ack"), incZero(COUNT)],
  [INY, INY, ldaAbsolute(DATA), staIndirectY(LOG), bra("ack")],
  ["status", phase(0xd8, "message"), ldaAbsolute(DATA), INC_A, staIndirect(LOG), bra("ack")],
  ["message", phase(0xf8, "poll")],
  [
    "ack",
    ldaValue(0x80),
    staAbsolute(ACK),
    "release",
    ldaAbsolute(BUS),
    and(0x40),
    bne("release"),
    staAbsolute(ACK),
    bra("poll"),
  ],
].flat(4) as Item[];

/** A card that stands in for the System Card: it sends `commands` to the drive. A logged status is one too high. */
export function probeRom(commands: Uint8Array[]) {
  const rom = new Uint8Array(256 * 1024).fill(0xff);
  const code = PROGRAM.filter((item) => typeof item !== "string");
  const addressOf = (label: string) =>
    PROGRAM.slice(0, PROGRAM.indexOf(label)).filter((item) => typeof item !== "string").length;
  rom.set(code.map((item, at) => (typeof item === "number" ? item : addressOf(item.to) - at - 1)));
  for (const [index, cdb] of commands.entries()) rom.set(cdb, SCRIPT_AT + 16 * index);
  rom.set([0x00, 0xe0], 0x1ffe);
  return rom;
}
