import { bigEndian, concatBytes, crc24, encodeLatin1, viewOf } from "../../protocol/index.js";
import { headerParity, MODULE_CRC_BYTES, MODULE_HEADER_BYTES, MODULE_SYNC, ModuleType } from "./module.js";

/** What {@link buildModule} makes a module from. @public */
export interface ModuleSpec {
  /** The name that the system knows it by. */
  readonly name: string;
  /** Everything from offset 0x30, type-specific header fields included. The name follows it. */
  readonly body?: Uint8Array;
  /** Data (4) unless given. */
  readonly type?: number;
  /** 1 for machine code; 0 unless given. */
  readonly language?: number;
  /** Re-entrant (0x80) unless given. */
  readonly attributes?: number;
  /** 0 unless given. */
  readonly revision?: number;
  /** 1 unless given. */
  readonly edition?: number;
}

/** What {@link buildProgramModule} makes a program from. @public */
export interface ProgramSpec {
  /** `play` unless given, which is the name that a player starts. */
  readonly name?: string;
  /** Position-independent 68000 code, entered at its first byte. */
  readonly code: Uint8Array;
  /** The size of its data area; 0 unless given. */
  readonly dataBytes?: number;
  /** The size of its stack; 0 unless given. */
  readonly stackBytes?: number;
  /** 255 unless given, so that it wins over the ROM's module of the same name. */
  readonly revision?: number;
  /** 1 unless given. */
  readonly edition?: number;
}

const RE_ENTRANT = 0x80;
const READ_AND_EXECUTE_FOR_ALL = 0x0555;

/** An OS-9 module of even length, with the right parity and CRC. @public */
export function buildModule(spec: ModuleSpec): Uint8Array {
  const { body = new Uint8Array(0), type = ModuleType.data, language = 0, attributes = RE_ENTRANT } = spec;
  const nameOffset = MODULE_HEADER_BYTES + body.length;
  const name = encodeLatin1(`${spec.name}\0`);
  const size = (nameOffset + name.length + MODULE_CRC_BYTES + 1) & ~1;
  const module = new Uint8Array(size);
  const view = viewOf(module);
  view.setUint16(0x00, MODULE_SYNC);
  view.setUint16(0x02, 1);
  view.setUint32(0x04, size);
  view.setUint32(0x0c, nameOffset);
  view.setUint16(0x10, READ_AND_EXECUTE_FOR_ALL);
  module.set([type, language, attributes, spec.revision ?? 0], 0x12);
  view.setUint16(0x16, spec.edition ?? 1);
  view.setUint16(0x2e, headerParity(module) ^ 0xffff);
  module.set(body, MODULE_HEADER_BYTES);
  module.set(name, nameOffset);
  const crc = crc24(module.subarray(0, -MODULE_CRC_BYTES), 0xffffff) ^ 0xffffff;
  module.set(bigEndian(crc, MODULE_CRC_BYTES), size - MODULE_CRC_BYTES);
  return module;
}

/** An OS-9 program module with no initial data and no relocations. @public */
export function buildProgramModule(spec: ProgramSpec): Uint8Array {
  const { name = "play", code, dataBytes = 0, stackBytes = 0, revision = 255, edition } = spec;
  // The kernel follows both table offsets, so they point at eight zero bytes rather than being left 0.
  const emptyTables = 0x48;
  const entry = emptyTables + 8;
  const fields = [entry, 0, dataBytes, stackBytes, emptyTables, emptyTables, 0, 0];
  const body = concatBytes([...fields.map((field) => bigEndian(field, 4)), code]);
  return buildModule({ name, body, type: ModuleType.program, language: 1, revision, edition });
}
