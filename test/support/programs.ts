import { bigEndian, concatBytes, encodeLatin1 } from "../../protocol/bytes.js";
import { buildProgramModule } from "../../src/cdi/module-builder.js";

/** A `play` module that writes `text` to standard output and then sleeps for ever. */
export function printingProgram(text: string) {
  const code = concatBytes([
    [0x41, 0xfa, 0, 20], // lea text(pc),a0
    [0x70, 1, 0x22, 0x3c, ...bigEndian(text.length, 4)], // moveq #1,d0; move.l #length,d1
    [0x4e, 0x40, 0, 0x8a], // I$Write
    [0x70, 0, 0x4e, 0x40, 0, 0x0a], // moveq #0,d0; F$Sleep
    encodeLatin1(text),
  ]);
  return buildProgramModule({ code });
}
