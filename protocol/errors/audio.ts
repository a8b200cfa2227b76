/** The error codes that belong to ripping, sound files and look-ups. */
export const AUDIO_ERRORS = {
  "no-audio": "The disc has no audio tracks.",
  "tracks-apart": "One file was asked for, and the tracks do not follow each other.",
  "bad-span": "The range of tracks or times is not on the disc.",
  "offset-unknown": "The drive's read offset could not be found.",
  "sound-too-long": "The audio is more than the file format can hold.",
  "sound-device": "The audio could not be played.",
  "flac-failed": "The FLAC encoder refused the audio.",
  "lookup-unreachable": "The service cannot be reached.",
  "lookup-timeout": "The service did not answer in time.",
  "lookup-busy": "The service is busy, or is limiting requests.",
  "lookup-refused": "The service refused the request.",
  "lookup-failed": "The service reported a failure.",
  "lookup-bad-reply": "The service's reply makes no sense.",
  "lookup-bad-server": "The address of the service is not valid.",
  "lookup-needs-contact": "The service requires an e-mail address.",
};
