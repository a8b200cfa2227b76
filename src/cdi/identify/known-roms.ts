export interface KnownRom {
  /** The name that MAME, or the dump's publisher, gives it. */
  readonly file: string;
  readonly model: string;
  readonly crc32: string;
  readonly sha1?: string;
  /** Its name in the processor's byte order, where that is not `file`. */
  readonly name?: string;
  readonly board?: string;
}

export const SLAVE_FILE = "zx405042p__cdi_slave_2.0__b43t__zzmk9213.mc68hc705c8a_withtestrom.7206";
export const SERVO_FILE = "zx405037p__cdi_servo_2.1__b43t__llek9215.mc68hc705c8a_withtestrom.7201";

/** From MAME's `cdi.cpp` and retrostuff.org. Some are hashes of byte-swapped EPROM reads, or of a chip read twice over. */
export const KNOWN_ROMS: readonly KnownRom[] = [
  {
    file: "cdi200.rom",
    model: "Magnavox 200",
    name: "cdi200a.rom",
    board: "Mono-I",
    crc32: "40c4e6b9",
    sha1: "d961de803c89b3d1902d656ceb9ce7c02dccb40a",
  },
  {
    file: "cdi220b.rom",
    model: "Philips 220 F2",
    board: "Mono-I",
    crc32: "279683ca",
    sha1: "53360a1f21ddac952e95306ced64186a3fc0b93e",
  },
  { file: "cdi220.rom", model: "Philips 220", crc32: "584c0af8", sha1: "5d757ab46b8c8fc36361555d978d7af768342d47" },
  {
    file: "cdi910.rom",
    model: "Philips 910",
    name: "cdi205a.rom",
    board: "Mini-MMC",
    crc32: "2f3048d2",
    sha1: "11c4c3e602060518b52e77156345fa01f619e793",
  },
  {
    file: "philips__cd-i_2.1__mb834200b-15__26b_aa__9224_z01.tc574200.7211",
    model: "Philips 910",
    name: "cdi205a.rom",
    board: "Mini-MMC",
    crc32: "4ae3bee3",
    sha1: "9729b4ee3ce0c17172d062339c47b1ab822b222b",
  },
  {
    file: "philips__cdi-220_ph3_r1.2__mb834200b-15__02f_aa__9402_z04.tc574200-le._1.7211",
    model: "Philips 220 F3",
    name: "cdi220c.rom",
    board: "Mono-II",
    crc32: "17d723e7",
    sha1: "6c317a82e35d60ca5e7a74fc99f665055693169d",
  },
  {
    file: "philips__cd-i_4.1_r1.1__mb834200b-15__10e_aa__9336_z01.7211",
    model: "Philips 210 F2",
    name: "cdi210b.rom",
    board: "Mono-II",
    crc32: "8453553f",
    sha1: "5ee4dc3e7eb4c3867ac9d04f1614908906af19fb",
  },
  {
    file: "cdi490a.rom",
    model: "Philips 490",
    board: "Mono-IV",
    crc32: "e2f200f6",
    sha1: "c9bf3c4c7e4fe5cbec3fe3fc993c77a4522ca547",
  },
  { file: "cdi490a17.rom", model: "Philips 490, release 1.7", board: "Mono-IV", crc32: "9a10da73" },
  { file: "cdi660a10.rom", model: "Philips 660, release 1.0", board: "Mono-IV", crc32: "fc327bf2" },
  {
    file: "gpi-1200k-1313.bin",
    model: "GoldStar GPI-1200",
    name: "gpi1200.rom",
    board: "GoldStar portable",
    crc32: "dbd41615",
    sha1: "83929617a5c01551ee961aeb685295fcc0810f54",
  },
  {
    file: "vmpega.rom",
    model: "VMPEG cartridge",
    board: "VMPEG",
    crc32: "db264e8b",
    sha1: "be407fbc102f1731a0862554855e963e5a47c17b",
  },
  {
    file: "impega.rom",
    model: "IMPEG cartridge",
    board: "IMPEG",
    crc32: "84d6f6aa",
    sha1: "02526482a0851ea2a7b582d8afaa8ef14a8bd914",
  },
  {
    file: SLAVE_FILE,
    model: "slave controller",
    crc32: "688cda63",
    sha1: "56d0acd7caad51c7de703247cd6d842b36173079",
  },
  {
    file: SERVO_FILE,
    model: "servo controller",
    crc32: "7a3af407",
    sha1: "fdf8d78d6a0df4a56b5b963d72eabd39fcec163f",
  },
];
