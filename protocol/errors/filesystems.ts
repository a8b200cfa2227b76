/** The error codes that belong to the files on a disc, and to verifying. */
export const FILE_SYSTEM_ERRORS = {
  "filesystem-missing": "The disc has no file system that Discwire reads.",
  "filesystem-corrupt": "The file system contradicts itself.",
  "filesystem-limit": "The file system has more entries, depth or bytes than Discwire reads. It need not be damaged.",
  "filesystem-unsupported": "The file is stored in a way that Discwire cannot read.",
  "not-a-file": "The path on the disc is not a file.",
  "not-a-directory": "The path on the disc is not a directory.",
  "link-loop": "The path leads through too many links.",
  "dat-limit": "The DAT is larger than Discwire reads. It need not be damaged.",
  "collection-empty": "The folders and zips that were given hold no disc image.",
};
