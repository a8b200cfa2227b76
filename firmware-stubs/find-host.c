/*
 * Finds the port that has the host on it. No one source says which that is, so the banner goes to each likely port in
 * turn, and the first on which a frame begins is kept.
 */
#include "stub.h"

enum { MOST_PORTS = 8, ANSWER_TICKS = 200 };
enum { NAME_BITS = 7, NIL = ('n' << NAME_BITS | 'i') << NAME_BITS | 'l' };

typedef struct {
  Port port;
  u32 name;
} Candidate;

typedef struct {
  Candidate candidates[MOST_PORTS];
  Candidate *end;
} Search;

/* The end of a device's name as a number, whatever its case and however it is terminated. */
static u32 name_code(const char *name) {
  u32 code = 0;
  if (*name == '/') name++;
  for (char letter; (letter = *name & 0x7f) >= '0' && letter != ':';) {
    code = code << NAME_BITS | letter | 0x20;
    if (*name++ & 0x80) break;
  }
  return code;
}

/* Listens on every port so far. A null device fails each read, and so never wins. */
static int host_speaks(Stub *stub, const Search *search) {
  for (int ticks = ANSWER_TICKS; ticks > 0; ticks -= 2) {
    for (const Candidate *candidate = search->candidates; candidate < search->end; candidate++) {
      u8 *first = &stub->next_byte;
      stub->port = candidate->port;
      while (port_poll(stub) && !stub_call(stub, I_READ, stub->port.input, 1, first)) {
        if (*first == SOH || *first == CHECKED_REQUEST) return 1;
      }
    }
    port_pause(stub, 2);
  }
  return 0;
}

static int offer(Stub *stub, Search *search, u32 name) {
  static const char banner[] = "\r\nCD-i Stub (Discwire) version 1\r\n\x19";
  if (!port_prepare(stub)) return 0;
  search->end->port = stub->port;
  search->end++->name = name;
  port_send(stub, banner, sizeof banner - 1);
  return host_speaks(stub, search);
}

static int offer_device(Stub *stub, Search *search, const char *name) {
  u32 code = name_code(name);
  for (const Candidate *candidate = search->candidates; candidate < search->end; candidate++) {
    if (candidate->name == code) return 0;
  }
  if (search->end == search->candidates + MOST_PORTS || stub_call(stub, I_OPEN, MODE_UPDATE, 0, name)) return 0;
  stub->port.input = stub->port.output = stub->scratch.d[0];
  return offer(stub, search, code);
}

/* Its name is not noted, since the output may lead elsewhere than the input, and the device is then worth opening. */
static int offer_inherited(Stub *stub, Search *search, int paths) {
  char *name = (char *)stub->frame;
  if (!paths) return 0;
  stub->port.output = paths > 1;
  name[0] = 0;
  stub_call(stub, I_GETSTT, 0, SS_DEVNM, name);
  return name_code(name) != NIL && offer(stub, search, 0);
}

/* The player lists its devices in /nvr/csd, a line each; a serial port's begins "20:name:". */
static int offer_listed(Stub *stub, Search *search) {
  if (stub_call(stub, I_OPEN, MODE_READ, 0, "/nvr/csd")) return 0;
  u32 path = (u16)stub->scratch.d[0];
  char *text = (char *)stub->packed;
  char *end = text;
  *end++ = '\r';
  while (end < text + MOST_PACKED_BYTES / 2 && !stub_call(stub, I_READ, path, MOST_PACKED_BYTES / 2, end)) {
    if (!(u16)stub->scratch.d[1]) break;
    end += (u16)stub->scratch.d[1];
  }
  stub_call(stub, I_CLOSE, path, 0, 0);
  for (; text + 4 < end; text++) {
    if (text[0] != '\r' || text[1] != '2' || text[2] != '0' || text[3] != ':') continue;
    char *name = text + 4;
    for (text = name; text < end && *text != ':' && *text != '\r';) text++;
    char ending = *text;
    *text = 0;
    if (offer_device(stub, search, name)) return 1;
    *text-- = ending;
  }
  return 0;
}

int find_host(Stub *stub, int inherited_paths) {
  static const char names[][6] = {"/t2", "/t1", "/term", "/t0"};
  Search search;
  search.end = search.candidates;
  if (offer_inherited(stub, &search, inherited_paths) || offer_listed(stub, &search)) return 1;
  for (const char *name = names[0]; name < names[0] + sizeof names; name += sizeof names[0]) {
    if (offer_device(stub, &search, name)) return 1;
  }
  if (search.end == search.candidates) return 0;
  while (!host_speaks(stub, &search)) continue;
  return 1;
}
