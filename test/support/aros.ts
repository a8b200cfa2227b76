import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { unpackedDebianPackage } from "./peers.js";

/** 512 KiB of real 68000 code: the free AROS Kickstart that Debian's `fs-uae` carries. */
export function arosRom() {
  const archive = join(unpackedDebianPackage("fs-uae"), "usr/share/fs-uae/fs-uae.dat");
  return new Uint8Array(execFileSync("unzip", ["-p", archive, "*aros-amiga-m68k-rom.bin"]));
}
