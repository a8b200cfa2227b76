export { NVRAM_CODE } from "./built/nvram.js";
export { PACK_SLACK, PACK_WORKSPACE_BYTES, ROUTINE_CODE, ROUTINE_PACKER_START } from "./built/routine.js";
export { STUB_MODULE } from "./built/stub.js";
