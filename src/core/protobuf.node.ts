import { readFileSync } from "node:fs";
import protobuf from "protobufjs";
import { DiscwireError, messageOf } from "../../protocol/index.js";

/** Turns one message type's plain objects into bytes and back. */
export interface Codec<Value> {
  encode(value: Value): Uint8Array;
  decode(bytes: Uint8Array): Value;
}

const schemas = new Map<string, protobuf.Root>();

/** The definitions in `protocol/NAME.proto`. */
export function schemaOf(name: "bridge" | "health" | "recording"): protobuf.Root {
  const root =
    schemas.get(name) ??
    protobuf.parse(readFileSync(new URL(`../../protocol/${name}.proto`, import.meta.url), "utf8")).root;
  schemas.set(name, root);
  root.resolveAll();
  return root;
}

/** Fields that were not set are absent and not null, and bytes are plain arrays and not Buffers, as in our own types. */
function plain(value: unknown): unknown {
  if (value instanceof Uint8Array) return new Uint8Array(value.buffer, value.byteOffset, value.length);
  if (Array.isArray(value)) return value.map(plain);
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, field]) => (field === null ? [] : [[key, plain(field)]])),
  );
}

export function codecOf<Value>(type: protobuf.Type): Codec<Value> {
  return {
    encode: (value) => type.encode(type.fromObject(value as object)).finish(),
    decode(bytes: Uint8Array): Value {
      try {
        return plain(type.toObject(type.decode(bytes), { defaults: true, arrays: true, objects: true })) as Value;
      } catch (cause) {
        throw new DiscwireError("message-corrupt", `A ${type.name} message cannot be decoded (${messageOf(cause)}).`, {
          cause,
        });
      }
    },
  };
}
