// What every domain's entry point offers: errors, the options of long calls, clocks and closing.
export {
  type AnyErrorCode,
  DiscwireError,
  type DiscwireErrorOptions,
  ERROR_CATALOGUE,
  type ErrorCode,
  type ErrorCodeChecks,
  type ErrorDetails,
  isDiscwireError,
} from "../../protocol/index.js";
export {
  type AbortOptions,
  type Clock,
  type Closable,
  type Progress,
  Resource,
  systemClock,
  type Warning,
  type WorkOptions,
} from "../core/index.js";
