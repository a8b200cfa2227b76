import { DiscwireError } from "../../../protocol/index.js";

export function damagedZip(name: string, cause: string): DiscwireError {
  return new DiscwireError("archive-damaged", `${name} is damaged: ${cause}.`, { hint: "Copy or download it again." });
}

export function unsupportedZip(name: string, cause: string): DiscwireError {
  return new DiscwireError("archive-unsupported", `${name} cannot be read: ${cause}.`, {
    hint: "Unpack it with another program first.",
  });
}

export function zipOverLimit(name: string, cause: string): DiscwireError {
  return new DiscwireError("archive-over-limit", `${name} passes a limit of Discwire: ${cause}.`, {
    hint: "If you trust it, unpack it with another program first.",
  });
}
