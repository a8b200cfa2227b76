import { hex } from "../../protocol/index.js";
import { type MemoryRange, ModuleType, type Os9Module, type PlayerInfo, type RomReport } from "../cdi/index.js";
import { formatSize, plural } from "../core/index.js";
import { type Content, element, table } from "./dom.js";

const KINDS = { system: "System", driver: "Drivers and devices", program: "Programs", data: "Data" } as const;
const MOST_DRAWN_MODULES = 2000;

const address = (value: number): string => hex(value, 6).toUpperCase();

function kindOf({ type }: Os9Module): keyof typeof KINDS {
  if (type >= ModuleType.fileManager) return "driver";
  if (type >= ModuleType.trapLibrary) return "system";
  return type >= ModuleType.data ? "data" : "program";
}

function region(range: MemoryRange, name: string, modules: readonly Os9Module[]): HTMLElement {
  const inside = modules.filter(
    (module) => module.address >= range.address && module.address < range.address + range.size,
  );
  // Small modules are drawn last, so that their least width is not covered.
  const blocks = inside
    .slice(0, MOST_DRAWN_MODULES)
    .sort((left, right) => right.size - left.size)
    .map((module) => {
      const block = element("span", {
        className: `kind-${kindOf(module)}`,
        title: `${module.name}: ${module.size} bytes at ${address(module.address)}`,
      });
      block.style.left = `${(100 * (module.address - range.address)) / range.size}%`;
      block.style.width = `${(100 * module.size) / range.size}%`;
      return block;
    });
  const label = `${name}, ${formatSize(range.size)}${inside.length > 0 ? `, ${plural(inside.length, "module")}` : ""}`;
  const span = element("code", {}, `${address(range.address)}–${address(range.address + range.size - 1)}`);
  return element(
    "div",
    { className: "region" },
    span,
    element("div", { className: "bar", role: "img", ariaLabel: label }, ...blocks),
    element("span", { className: "quiet" }, label),
  );
}

/** A bar for each range, in address order, with its modules where they lie. */
export function memoryMap(
  ranges: readonly (MemoryRange & { readonly name: string })[],
  modules: readonly Os9Module[],
): HTMLElement {
  const legend = Object.entries(KINDS).map(([kind, label]) => element("span", { className: `kind-${kind}` }, label));
  const regions = ranges
    .toSorted((left, right) => left.address - right.address)
    .map((range) => region(range, range.name, modules));
  return element(
    "div",
    {},
    ...regions,
    element("p", { className: "legend quiet" }, ...legend.flatMap((key) => [key, " "])),
  );
}

export function moduleTable<Module extends Os9Module>(
  modules: readonly Module[],
  last?: (module: Module) => Content,
): HTMLElement {
  const rows = modules
    .slice(0, MOST_DRAWN_MODULES)
    .map((module) => [
      ...[
        module.name,
        KINDS[kindOf(module)],
        element("code", {}, address(module.address)),
        module.size,
        module.edition,
      ],
      ...(last ? [last(module)] : []),
    ]);
  return table("Modules", ["Module", "Kind", "Address", "Bytes", "Edition", ...(last ? ["Copy"] : [])], rows);
}

export function playerView({ model, board, cartridge, memory, roms, modules }: PlayerInfo): Content[] {
  const ram = memory
    .filter(({ isRom, size }) => !isRom && size > 0)
    .map((area) => ({ ...area, name: `RAM${area.name ? ` (${area.name})` : ""}` }));
  const facts = [board && `${board} board`, cartridge ? `${cartridge} video cartridge` : "no video cartridge"]
    .filter(Boolean)
    .join(", ");
  return [
    element("p", {}, element("strong", {}, model ?? "A model that is not known"), `: ${facts}.`),
    memoryMap([...ram, ...roms.map((rom) => ({ ...rom, name: rom.description }))], modules),
    element("details", {}, element("summary", {}, `All ${modules.length} modules`), moduleTable(modules)),
  ];
}

export function reportView({ size, sha1, modules, known, emulators }: RomReport): Content[] {
  const bad = modules.filter(({ crcOk }) => !crcOk).length;
  const checks = element(
    "span",
    { className: bad > 0 ? "bad" : "" },
    `${plural(modules.length, "module")}, ${bad > 0 ? `${bad} with a bad CRC` : "every CRC good"}`,
  );
  const rows = emulators.map(({ emulator, suits, note }) => [
    emulator,
    element("span", { className: suits ? "good" : "quiet" }, suits ? "Yes" : "No"),
    note.replaceAll("`", ""),
  ]);
  return [
    element(
      "p",
      { className: "quiet" },
      `${formatSize(size)}; `,
      checks,
      `; ${known ? `the known dump ${known.file}` : "not a known dump"}. SHA-1 `,
      element("code", {}, sha1),
    ),
    rows.length > 0 &&
      element(
        "details",
        {},
        element("summary", {}, "Which emulators it suits"),
        table("Emulators", ["Emulator", "Suits", "Note"], rows),
      ),
  ];
}
