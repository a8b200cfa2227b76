/*
 * Preloaded into an unmodified program, this makes the plain file $SG_IO_FILE look like a SCSI generic node, and
 * hands its SG_IO calls to whoever holds the other end of descriptor 3. Every other device is hidden from the program.
 */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <linux/major.h>
#include <scsi/scsi.h>
#include <scsi/sg.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <unistd.h>

enum { CHANNEL = 3, RESERVED_BYTES = 65536, DRIVER_VERSION = 30536, DRIVER_SENSE = 8 };

struct request { uint32_t cdb_length, send_length, read_length; uint8_t cdb[16]; };
struct reply { uint32_t error, status, sense_length, data_length, duration_ms; uint8_t sense[32]; };

static int is_drive(const struct stat *found) {
  struct stat wanted;
  return syscall(SYS_newfstatat, AT_FDCWD, getenv("SG_IO_FILE"), &wanted, 0) == 0 && found->st_dev == wanted.st_dev &&
         found->st_ino == wanted.st_ino;
}

static int disguised_stat(int folder, const char *path, void *result, int flags) {
  struct stat *found = result;
  if (syscall(SYS_newfstatat, folder, path, found, flags) != 0) return -1;
  if (is_drive(found)) {
    found->st_mode = S_IFCHR | 0666;
    found->st_rdev = makedev(SCSI_GENERIC_MAJOR, 0);
  }
  return 0;
}

#define STAT_FAMILY(suffix) \
  int stat##suffix(const char *path, struct stat##suffix *found) { return disguised_stat(AT_FDCWD, path, found, 0); } \
  int lstat##suffix(const char *path, struct stat##suffix *found) { return disguised_stat(AT_FDCWD, path, found, 0); } \
  int fstat##suffix(int file, struct stat##suffix *found) { return disguised_stat(file, "", found, AT_EMPTY_PATH); }
STAT_FAMILY()
STAT_FAMILY(64)

/* What programs built against an older C library call. */
int __xstat(int version, const char *path, struct stat *found) { return stat(path, found); }
int __lxstat(int version, const char *path, struct stat *found) { return stat(path, found); }

static int guarded_open(const char *path, int flags, mode_t mode) {
  if (strncmp(path, "/dev/", 5) != 0) return syscall(SYS_openat, AT_FDCWD, path, flags, mode);
  errno = ENOENT;
  return -1;
}

#define OPEN_FAMILY(suffix) \
  int __open##suffix##_2(const char *path, int flags) { return guarded_open(path, flags, 0); } \
  int open##suffix(const char *path, int flags, ...) { \
    va_list rest; \
    va_start(rest, flags); \
    mode_t mode = flags & O_CREAT ? va_arg(rest, mode_t) : 0; \
    va_end(rest); \
    return guarded_open(path, flags, mode); \
  }
OPEN_FAMILY()
OPEN_FAMILY(64)

static void exchange(long call, void *bytes, size_t length) {
  for (size_t done = 0; done < length;) {
    long moved = syscall(call, CHANNEL, (char *)bytes + done, length - done);
    if (moved <= 0) abort();
    done += moved;
  }
}

static int pass_on(sg_io_hdr_t *header) {
  if (header->interface_id != 'S' || header->cmd_len == 0 || header->cmd_len > 16) {
    errno = EINVAL;
    return -1;
  }
  int sends = header->dxfer_direction == SG_DXFER_TO_DEV;
  struct request request = {header->cmd_len, sends ? header->dxfer_len : 0, sends ? 0 : header->dxfer_len, {0}};
  struct reply reply;
  memcpy(request.cdb, header->cmdp, header->cmd_len);
  exchange(SYS_write, &request, sizeof request);
  exchange(SYS_write, header->dxferp, request.send_length);
  exchange(SYS_read, &reply, sizeof reply);
  exchange(SYS_read, header->dxferp, reply.data_length);
  if (reply.error) {
    errno = EIO;
    return -1;
  }
  header->status = reply.status;
  header->masked_status = reply.status >> 1;
  header->msg_status = header->host_status = 0;
  header->sb_len_wr = reply.sense_length < header->mx_sb_len ? reply.sense_length : header->mx_sb_len;
  memcpy(header->sbp, reply.sense, header->sb_len_wr);
  header->driver_status = reply.sense_length ? DRIVER_SENSE : 0;
  header->resid = request.read_length - reply.data_length;
  header->duration = reply.duration_ms;
  header->info = reply.status ? SG_INFO_CHECK : SG_INFO_OK;
  return 0;
}

int ioctl(int file, unsigned long request, ...) {
  va_list rest;
  va_start(rest, request);
  void *argument = va_arg(rest, void *);
  va_end(rest);
  struct stat found;
  if (syscall(SYS_newfstatat, file, "", &found, AT_EMPTY_PATH) != 0 || !is_drive(&found)) {
    return syscall(SYS_ioctl, file, request, argument);
  }
  switch (request) {
    case SG_IO: return pass_on(argument);
    case SG_EMULATED_HOST: *(int *)argument = 1; return 0;
    case SG_GET_VERSION_NUM: *(int *)argument = DRIVER_VERSION; return 0;
    case SG_GET_RESERVED_SIZE: *(int *)argument = RESERVED_BYTES; return 0;
    case SG_GET_SG_TABLESIZE: *(int *)argument = 1; return 0;
    case SG_GET_SCSI_ID: memset(argument, 0, sizeof(struct sg_scsi_id)); return 0;
    case SCSI_IOCTL_GET_IDLUN: memset(argument, 0, 2 * sizeof(int)); return 0;
    case SCSI_IOCTL_GET_BUS_NUMBER: *(int *)argument = 0; return 0;
    case SG_SET_TIMEOUT:
    case SG_SET_RESERVED_SIZE:
    case SG_SET_COMMAND_Q: return 0;
    default: errno = ENOTTY; return -1;
  }
}
