import { STUB_MODULE } from "../../../firmware-stubs/index.js";
import { concatBytes, DiscwireError } from "../../../protocol/index.js";
import { buildSector, lba } from "../../disc/index.js";
import { headerFields, MODULE_HEADER_BYTES, ModuleType, scanModules } from "../module.js";
import { buildModule } from "../module-builder.js";
import { MOST_PROGRAM_BYTES } from "../program.js";
import { layOutBridge, layOutNative } from "./layout.js";

/** Options of {@link buildStubDisc}. @public */
export interface StubDiscOptions {
  /** Make a CD-i Bridge disc, which is ISO 9660 and which any burner can write, in place of a native CD-i disc. */
  readonly bridge?: boolean;
  /** The program module that the disc starts; Discwire's stub unless given. */
  readonly stub?: Uint8Array;
}

/** A disc's program should have a name that begins with `cdi_`. */
function ownStub(): Uint8Array {
  const header = headerFields(STUB_MODULE);
  return buildModule({
    ...header,
    name: "cdi_stub",
    body: STUB_MODULE.subarray(MODULE_HEADER_BYTES, header.nameOffset),
  });
}

/**
 * The raw Mode 2 sectors, from block 0 on, of a one-track disc that starts a stub. It is for players with no download subset.
 * @public
 */
export function buildStubDisc({ bridge = false, stub = ownStub() }: StubDiscOptions = {}): Uint8Array {
  const [first] = stub.length > MOST_PROGRAM_BYTES ? [] : scanModules(stub);
  if (first?.address !== 0 || first.type !== ModuleType.program || !first.crcOk) {
    throw new DiscwireError(
      "program-invalid",
      `A player would not start this file: it is not a whole program module of up to ${MOST_PROGRAM_BYTES} bytes.`,
    );
  }
  const sectors = (bridge ? layOutBridge : layOutNative)(stub).map(({ data, submode, file }, block) =>
    buildSector(data ? "form1" : "form2", lba(block), data ?? new Uint8Array(0), { subheader: { submode, file } }),
  );
  return concatBytes(sectors);
}
