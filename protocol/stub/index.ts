export {
  CHECKED_REQUEST,
  type CheckedRequest,
  type CheckedResponse,
  CheckedStatus,
  CheckedType,
  checkedResponseEndingAt,
  encodeCheckedRequest,
  isSealed,
  MOST_PACKED_BYTES,
  MOST_WRITE_BYTES,
  RESPONSE_HEAD_BYTES,
  RESPONSE_TAIL_BYTES,
  sealed,
} from "./checked.js";
export {
  CALL_FAILED_BIT,
  type ClassicRequest,
  ClassicType,
  Control,
  classicResponseLength,
  decodeClassicResponse,
  encodeClassicRequest,
  IDENTITY_ANSWER,
  IDENTITY_QUESTION,
  REGISTER_BITS,
} from "./classic.js";
export { Unpacker } from "./unpack.js";
