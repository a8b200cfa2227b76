// Discwire's own source may use only the codes of the catalogue. This file is not part of the build's output.
import "../error.js";

declare module "../error.js" {
  interface ErrorCodeChecks {
    strict: true;
  }
}
