// The blocks of a disc that holds one program: in the Green Book's file system, or in ISO 9660 as a CD-i Bridge disc.
import { bigEndian, concatBytes, encodeLatin1, littleEndian } from "../../../protocol/index.js";
import { DATA_SECTOR_BYTES, Submode } from "../../disc/index.js";

export interface Block {
  /** Absent in a message sector, which is Form 2 and empty. */
  readonly data?: Uint8Array;
  readonly submode: number;
  readonly file?: number;
}

interface Entry {
  readonly name: string;
  readonly block: number;
  readonly size: number;
  readonly isDirectory: boolean;
}

const LABEL_BLOCK = 16;
/** A native disc has message sectors up to here, which warn the owners of old audio players. */
const NATIVE_DATA_BLOCK = 2268;
const SHORTEST_TRACK = 300;
/** Some drives cannot read the last sectors of a burnt track. */
const TRAILING_BLOCKS = 150;
const VOLUME = "DISCWIRE_STUB";
const DATE: readonly number[] = [95, 1, 1, 0, 0, 0];
const [SELF, PARENT] = ["\0", "\x01"];
const LAST: number = Submode.data | Submode.endOfRecord | Submode.endOfFile;
const [READ_AND_EXECUTE, FORM_1, DIRECTORY] = [0x0555, 0x0800, 0x8000];
const BRIDGE_FILE_NUMBER = 1;

const directoryAt = (block: number, name: string): Entry => ({
  name,
  block,
  size: DATA_SECTOR_BYTES,
  isDirectory: true,
});

/** ISO 9660 gives a number in both byte orders, and a native disc leaves the little-endian half blank. */
function twice(value: number, length: number, isBridge: boolean): Uint8Array {
  return concatBytes([littleEndian(isBridge ? value : 0, length), bigEndian(value, length)]);
}

function recordOf({ name, block, size, isDirectory }: Entry, isBridge: boolean, hasOwner = true): Uint8Array {
  const attributes = bigEndian(READ_AND_EXECUTE | (isBridge ? FORM_1 : 0) | (isDirectory ? DIRECTORY : 0), 2);
  const rest = isBridge ? [...encodeLatin1("XA"), isDirectory ? 0 : BRIDGE_FILE_NUMBER, 0, 0, 0, 0, 0] : [0, 0, 0, 0];
  const record = concatBytes([
    ...[[0, 0], twice(block, 4, isBridge), twice(size, 4, isBridge), DATE, [0, isBridge && isDirectory ? 2 : 0, 0, 0]],
    ...[twice(1, 2, isBridge), [name.length], encodeLatin1(name), name.length % 2 === 0 ? [0] : []],
    hasOwner ? [0, 0, 0, 0, ...attributes, ...rest] : [],
  ]);
  record[0] = record.length;
  return record;
}

function directoryOf(self: Entry, parent: Entry, child: Entry, isBridge: boolean): Block {
  const entries = [{ ...self, name: SELF }, { ...parent, name: PARENT }, child];
  return { data: concatBytes(entries.map((entry) => recordOf(entry, isBridge))), submode: LAST };
}

function pathTableOf(directories: readonly Entry[], order: typeof bigEndian): Uint8Array {
  return concatBytes(
    directories.flatMap(({ name, block }) => [
      [name.length, 0],
      order(block, 4),
      order(1, 2),
      encodeLatin1(name),
      name.length % 2 ? [0] : [],
    ]),
  );
}

function labelOf(
  isBridge: boolean,
  application: string,
  blocks: number,
  table: { block: number; size: number },
): Uint8Array {
  const label = new Uint8Array(DATA_SECTOR_BYTES).fill(0x20, 190, 813);
  const system = isBridge ? "CD-RTOS CD-BRIDGE" : "CD-RTOS";
  label.set(encodeLatin1(`\x01${isBridge ? "CD001" : "CD-I "}\x01\0${system.padEnd(32)}${VOLUME.padEnd(32)}`));
  label.set(twice(blocks, 4, isBridge), 80);
  label.set(concatBytes([1, 1, DATA_SECTOR_BYTES].map((value) => twice(value, 2, isBridge))), 120);
  label.set(twice(table.size, 4, isBridge), 132);
  label.set(bigEndian(table.block, 4), 148);
  label.set(encodeLatin1(VOLUME), 190);
  label.set(encodeLatin1(application), 574);
  for (const [index, date] of ["1995010100000000", "0", "0", "0"].entries())
    label.set(encodeLatin1(date.padEnd(16, "0")), 813 + 17 * index);
  label[881] = 1;
  return label;
}

function fileBlocks(program: Uint8Array, lastSubmode: number, file: number): Block[] {
  const count = Math.ceil(program.length / DATA_SECTOR_BYTES);
  return Array.from({ length: count }, (_, index) => ({
    data: program.subarray(index * DATA_SECTOR_BYTES, (index + 1) * DATA_SECTOR_BYTES),
    submode: index === count - 1 ? lastSubmode : Submode.data,
    file,
  }));
}

function volumeOf(label: Uint8Array, filler: Block, dataBlock: number, data: readonly Block[], total: number): Block[] {
  const blocks: Block[] = Array(total).fill(filler);
  const terminator = concatBytes([[0xff], label.subarray(1, 7)]);
  blocks.splice(
    LABEL_BLOCK,
    2,
    { data: label, submode: Submode.data | Submode.endOfRecord },
    { data: terminator, submode: LAST },
  );
  blocks.splice(dataBlock, data.length, ...data);
  return blocks;
}

export function layOutNative(program: Uint8Array): Block[] {
  const root = directoryAt(NATIVE_DATA_BLOCK + 1, SELF);
  const file = { name: "CDI_STUB", block: root.block + 1, size: program.length, isDirectory: false };
  const table = pathTableOf([root], bigEndian);
  const data = [{ data: table, submode: LAST }, directoryOf(root, root, file, false), ...fileBlocks(program, LAST, 0)];
  const total = NATIVE_DATA_BLOCK + data.length + TRAILING_BLOCKS;
  const label = labelOf(false, file.name, total, { block: NATIVE_DATA_BLOCK, size: table.length });
  return volumeOf(label, { submode: Submode.form2 }, NATIVE_DATA_BLOCK, data, total);
}

export function layOutBridge(program: Uint8Array): Block[] {
  const tablesBlock = LABEL_BLOCK + 2;
  const [root, folder] = [directoryAt(tablesBlock + 2, SELF), directoryAt(tablesBlock + 3, "CDI")];
  const file = { name: "CDI_STUB.APP;1", block: folder.block + 1, size: program.length, isDirectory: false };
  const tables = [littleEndian, bigEndian].map((order) => ({
    data: pathTableOf([root, folder], order),
    submode: LAST,
  }));
  const data = [
    ...[...tables, directoryOf(root, root, folder, true), directoryOf(folder, root, file, true)],
    ...fileBlocks(program, Submode.data | Submode.endOfFile, BRIDGE_FILE_NUMBER),
  ];
  const total = Math.max(SHORTEST_TRACK, tablesBlock + data.length) + TRAILING_BLOCKS;
  const label = labelOf(true, `${folder.name}/${file.name}`, total, {
    block: tablesBlock + 1,
    size: tables[0]!.data.length,
  });
  label.set(littleEndian(tablesBlock, 4), 140);
  label.set(recordOf(root, true, false), 156);
  label.set(encodeLatin1("CD-XA001"), 1024);
  return volumeOf(label, { data: new Uint8Array(0), submode: Submode.data }, tablesBlock, data, total);
}
