/* Prints libdiscid's ids for tables of contents on standard input. The library reads them as it would a drive's. */
#include <linux/cdrom.h>
#include <stdarg.h>
#include <stdio.h>

void *discid_new(void);
int discid_read_sparse(void *disc, const char *device, unsigned features);
char *discid_get_id(void *disc);
char *discid_get_freedb_id(void *disc);

static int count, lead_out, starts[100], is_data[100];

int ioctl(int file, unsigned long request, ...) {
  (void)file;
  va_list rest;
  va_start(rest, request);
  void *argument = va_arg(rest, void *);
  va_end(rest);
  if (request == CDROMREADTOCHDR) {
    *(struct cdrom_tochdr *)argument = (struct cdrom_tochdr){1, count};
    return 0;
  }
  if (request != CDROMREADTOCENTRY) return -1;
  struct cdrom_tocentry *entry = argument;
  int is_lead_out = entry->cdte_track == CDROM_LEADOUT;
  entry->cdte_addr.lba = is_lead_out ? lead_out : starts[entry->cdte_track];
  entry->cdte_ctrl = !is_lead_out && is_data[entry->cdte_track] ? CDROM_DATA_TRACK : 0;
  return 0;
}

int main(void) {
  while (scanf("%d %d", &count, &lead_out) == 2) {
    for (int track = 1; track <= count; track++) {
      if (scanf("%d %d", &starts[track], &is_data[track]) != 2) return 1;
    }
    void *disc = discid_new();
    if (discid_read_sparse(disc, "/dev/null", 0)) printf("%s %s\n", discid_get_id(disc), discid_get_freedb_id(disc));
    else puts("none");
  }
  return 0;
}
