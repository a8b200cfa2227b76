export {
  type ConvertDiscOptions,
  type ConvertDiscResult,
  convertDisc,
  type FoundDisc,
  findDiscs,
  type OpenDiscFileOptions,
  openDiscFile,
} from "../../disc/index.node.js";
