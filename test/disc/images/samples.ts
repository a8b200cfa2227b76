import { bigEndian, concatBytes } from "../../../protocol/bytes.js";
import { highBitFirstCrc } from "../../../protocol/crc.js";
import { noise, rawSectors, utf8 } from "./support.js";

export const DATA = noise(6, 2, 2048);
export const AUDIO = noise(10, 3);

/** A data track of 6 sectors, then audio with a pregap of 4, index 2, pre-emphasis and an ISRC. */
export function nrgAtOnce(version: 1 | 2) {
  const width = version * 4;
  const chunk = (id: string, ...parts: ArrayLike<number>[]) =>
    concatBytes([utf8(id), bigEndian(concatBytes(parts).length, 4), ...parts]);
  const address = (at: number) =>
    version === 2 ? bigEndian(at, 4) : [0, 0, Math.floor((at + 150) / 75), (at + 150) % 75];
  const point = (control: number, track: number, index: number, at: number) => [
    control,
    track,
    index,
    0,
    ...address(at),
  ];
  const entry = (isrc: string, size: number, mode: number, offsets: number[]) =>
    concatBytes([
      utf8(isrc.padEnd(12, "\0")),
      bigEndian(size, 2),
      [mode, 0, 0, 1],
      ...offsets.map((at) => bigEndian(at, width)),
    ]);
  const audioAt = 156 * 2048;
  const end = audioAt + AUDIO.length;
  return concatBytes([
    new Uint8Array(150 * 2048),
    DATA,
    AUDIO,
    chunk(
      version === 2 ? "CUEX" : "CUES",
      point(0x41, 1, 0, -150),
      point(0x41, 1, 1, 0),
      point(0x11, 2, 0, 6),
      point(0x11, 2, 1, 10),
      point(0x11, 2, 2, 12),
      point(1, 0xaa, 1, 16),
    ),
    chunk(
      version === 2 ? "DAOX" : "DAOI",
      [0, 0, 0, 0],
      utf8("1234567890123"),
      [0, 0, 1, 1, 2],
      entry("", 2048, 0, [0, 150 * 2048, audioAt]),
      entry("USABC2600001", 2352, 7, [audioAt, audioAt + 4 * 2352, end]),
    ),
    chunk("END!"),
    utf8(version === 2 ? "NER5" : "NERO"),
    bigEndian(end, width),
  ]);
}

/** Version 2, track at once: audio, then data in a second session. */
export function nrgTwoSessions() {
  const session = (offset: number, size: number, mode: number, at: number) => [
    utf8("ETN2"),
    ...[
      [32, 4],
      [offset, 8],
      [size, 8],
      [mode, 4],
      [at, 4],
      [0, 8],
    ].map(([value, width]) => bigEndian(value, width)),
  ];
  const sessions = [...session(0, AUDIO.length, 7, 0), ...session(AUDIO.length, DATA.length, 2, 11410)];
  return concatBytes([AUDIO, DATA, ...sessions, utf8("END!\0\0\0\0NER5"), bigEndian(AUDIO.length + DATA.length, 8)]);
}

const entry = (at: number, [session, point, control, address]: number[]) =>
  `[Entry ${at}]\nSession=${session}\nPoint=0x${point.toString(16)}\nADR=0x01\nControl=0x0${control}\nPLBA=${address}\n`;
const ENTRIES = [
  [1, 0xa2, 0, 10],
  [1, 2, 3, 0],
  [1, 3, 0, 6],
  [2, 0xa2, 4, 11416],
  [2, 4, 4, 11410],
];

/** Audio tracks 2 and 3, then data in a second session; the oldest form, without track sections. */
export const OLD_CCD = `[CloneCD]\nVersion=2\n[Disc]\nCATALOG=1234567890123\n${ENTRIES.map((values, at) => entry(at, values)).join("")}`;
export const CCD = `${OLD_CCD}[TRACK 2]\nMODE=0\nINDEX 1=0\n[TRACK 3]\nMODE=0\nISRC=USABC2600001\nINDEX 0=4\nINDEX 1=6\nINDEX 2=8
[TRACK 4]\nMODE=2\nINDEX 1=11410\n[CDText]\nEntries=1\nEntry 0=80 00 00 00 44 69 73 63 00 41 00 42 00 43 00 00\n`;
export const CCD_IMAGE = concatBytes([AUDIO, rawSectors(DATA, 11410, "form1")]);

/** A FLAC file of plainly stored frames, 256 samples each. Real encoders are checked in the peer tests. */
export function plainFlac(pcm: Uint8Array) {
  const words = new Int16Array(pcm.slice().buffer);
  const total = words.length / 2;
  const frames: Uint8Array[] = [];
  for (let first = 0; first < total; first += 256) {
    const count = Math.min(256, total - first);
    const head = Uint8Array.of(0xff, 0xf8, 0x69, 0x18, ...utf8(String.fromCharCode(first / 256)), count - 1);
    const channel = (side: number) =>
      Array.from({ length: count }, (_, at) => bigEndian(words[(first + at) * 2 + side], 2));
    const frame = concatBytes([head, [highBitFirstCrc(8, 7)(head, 0), 2], ...channel(0), [2], ...channel(1)]);
    frames.push(frame, bigEndian(highBitFirstCrc(16, 0x8005)(frame, 0), 2));
  }
  const info = [[1, 0, 1, 0], new Uint8Array(6), [0x0a, 0xc4, 0x42, 0xf0], bigEndian(total, 4), new Uint8Array(16)];
  return concatBytes([utf8("fLaC"), [0x80, 0, 0, 34], ...info, ...frames]);
}
