/** The start of a recording. */
export interface RecordingHeader {
  readonly version: number;
  readonly kind: "serial" | "mmc";
  /** The port or drive that was recorded. */
  readonly name: string;
  readonly maxTransferBytes?: number;
  /** Its payloads were left out, so it can be read but not replayed. */
  readonly stripped?: boolean;
  readonly madeBy?: string;
}

export interface RecordedCommand {
  readonly cdb: Uint8Array;
  readonly readLength: number;
  readonly dataOut: Uint8Array;
  readonly status: number;
  readonly dataIn: Uint8Array;
  readonly sense: Uint8Array;
}

/** protocol/recording.proto describes each field. */
export interface RecordedEvent {
  readonly atMs: number;
  readonly sent?: Uint8Array;
  readonly received?: Uint8Array;
  readonly baudRate?: number;
  readonly lineBreak?: boolean;
  readonly slept?: boolean;
  readonly command?: RecordedCommand;
  readonly failure?: { readonly code: string; readonly message: string };
  readonly omittedBytes?: number;
  readonly label?: string;
}
