export {
  type ConvertDiscOptions,
  type ConvertDiscResult,
  convertDisc,
  type OpenDiscFileOptions,
  openDiscFile,
} from "../../disc/index.node.js";
