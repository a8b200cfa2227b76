import type { ErrorCode } from "./errors/catalogue.js";

/**
 * To have the compiler refuse any code that is not an {@link ErrorCode}, add
 * `declare module "discwire" { interface ErrorCodeChecks { strict: true } }` to a program.
 * @public
 */
// biome-ignore lint/suspicious/noEmptyInterface: a program adds to it, which a type would not allow.
export interface ErrorCodeChecks {}

/**
 * An {@link ErrorCode}, or any other text unless {@link ErrorCodeChecks} is strict. Editors complete the known codes.
 * @public
 */
export type AnyErrorCode = ErrorCode | (ErrorCodeChecks extends { strict: true } ? never : string & {});

/** Facts that belong to an error, for programs: an address, a line number, a size. @public */
export type ErrorDetails = Readonly<Record<string, string | number | boolean>>;

/** What a {@link DiscwireError} can carry besides its code and message. @public */
export interface DiscwireErrorOptions {
  /** What to try next, as a sentence. */
  readonly hint?: string;
  /** Facts for programs. */
  readonly details?: ErrorDetails;
  /** The error that led to this one. */
  readonly cause?: unknown;
}

/** Every failure that Discwire expects. A cancelled call rejects with its signal's reason instead. @public */
export class DiscwireError extends Error {
  /** Always `DiscwireError`. */
  override readonly name: string = "DiscwireError";
  /** A stable name for the kind of failure, such as `port-busy`. Match on this, not on the message. */
  readonly code: AnyErrorCode;
  /** What to try next, as a sentence. */
  readonly hint: string | undefined;
  /** Facts for programs, such as an address, a line number or a path. */
  readonly details: ErrorDetails;

  constructor(code: AnyErrorCode, message: string, options: DiscwireErrorOptions = {}) {
    super(message, "cause" in options ? { cause: options.cause } : undefined);
    this.code = code;
    this.hint = options.hint;
    this.details = options.details ?? {};
  }
}

/** Whether `error` is a {@link DiscwireError} and, if any codes are given, has one of them. @public */
export function isDiscwireError(error: unknown, ...codes: AnyErrorCode[]): error is DiscwireError {
  return error instanceof DiscwireError && (codes.length === 0 || codes.includes(error.code));
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Refuses a caller's number unless it is a whole number from `least` to `most`. */
export function checkInteger(what: string, value: number, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new DiscwireError("bad-argument", `${what} must be a whole number from ${least} to ${most}, not ${value}.`);
}
