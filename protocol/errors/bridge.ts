/** The error codes that belong to the bridge and to recordings. */
export const BRIDGE_ERRORS = {
  "bridge-listen": "The bridge cannot listen on that address.",
  "bridge-unreachable": "The bridge cannot be reached.",
  "bridge-token": "The bridge did not accept the token.",
  "bridge-read-only": "The call would change a device, and the bridge is read-only.",
  "bridge-busy": "The bridge is serving as many calls as it may.",
  "bridge-closed": "The connection to the bridge was used after it had been closed.",
  "bridge-failed": "The bridge sent something that makes no sense.",
  "bridge-too-old": "The bridge does not know the call.",
  "player-offline": "The bridge's player is switched off or does not answer.",
  "device-missing": "The bridge does not offer that device.",
  "service-missing": "The bridge has no service of that name.",
  "message-corrupt": "A message cannot be decoded.",
  "recording-invalid": "The file is not a recording.",
  "recording-ended": "The host went on after the recording's last event.",
  "recording-diverged": "The host did something else than it did in the recording.",
  "recording-lacks": "The device that is simulated from a recording was asked for something that it does not show.",
};
