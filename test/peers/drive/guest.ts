import { execFileSync, spawn } from "node:child_process";
import {
  chmodSync,
  copyFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { unpackedDebianPackage } from "../../support/peers.js";

export const PROJECT = fileURLToPath(new URL("../../..", import.meta.url));
const MODULES = ["virtio_pci", "virtio_scsi", "sr_mod", "sg", "9p", "9pnet_virtio"];

function unpackKernel() {
  const depends = execFileSync("apt-cache", ["depends", "linux-image-amd64"], { encoding: "utf8" });
  const root = unpackedDebianPackage(/Depends: (linux-image-\S+)/.exec(depends)[1]);
  const files = readdirSync(root, { recursive: true }).map((file) => join(root, file));
  return { image: files.find((file) => basename(file).startsWith("vmlinuz")), files };
}

/** Modules by name, each after those that it needs. One that is built into the kernel has no file. */
function loadOrder(files, names, found = new Map()) {
  for (const name of names.map((each) => each.replaceAll("-", "_"))) {
    const file = files.find((each) => basename(each).replaceAll("-", "_").replace(/\.xz$/, "") === `${name}.ko`);
    if (file === undefined || found.has(name)) continue;
    const bytes = file.endsWith(".xz") ? execFileSync("xz", ["-dc", file], { maxBuffer: 2 ** 26 }) : readFileSync(file);
    const needs = /\0depends=([^\0]*)/.exec(bytes.toString("latin1"))?.[1].split(",") ?? [];
    loadOrder(files, needs, found).set(name, bytes);
  }
  return found;
}

function buildInitramfs(folder, modules, shares, script) {
  const root = join(folder, "initramfs");
  for (const name of ["bin", "etc", "dev", "proc", "sys", "tmp", ...shares])
    mkdirSync(join(root, name), { recursive: true });
  for (const name of ["lib", "lib64"]) symlinkSync(`usr/${name}`, join(root, name));
  copyFileSync(
    execFileSync("sh", ["-c", "command -v busybox"], { encoding: "utf8" }).trim(),
    join(root, "bin/busybox"),
  );
  for (const [name, bytes] of modules) writeFileSync(join(root, `${name}.ko`), bytes);
  writeFileSync(join(root, "etc/group"), "root:x:0:\noptical:x:24:\n");
  const init = [
    "#!/bin/busybox sh",
    "/bin/busybox --install -s /bin",
    "mount -t proc proc /proc; mount -t sysfs sys /sys; mount -t devtmpfs dev /dev; chmod 755 /; chmod 777 /tmp",
    ...[...modules.keys()].map((name) => `insmod /${name}.ko`),
    ...shares.map((path, tag) => `mount -t 9p -o ro,trans=virtio,msize=512000,cache=loose share${tag} /${path}`),
    "until [ -e /dev/sr0 ]; do sleep 0.2; done",
    script,
    "poweroff -f",
  ];
  writeFileSync(join(root, "init"), init.join("\n"));
  chmodSync(join(root, "init"), 0o755);
  execFileSync("sh", ["-c", "find . | cpio --quiet -o -H newc -R 0:0 > ../initrd"], { cwd: root });
  return join(folder, "initrd");
}

/**
 * Boots Debian's kernel with `iso` in a SCSI CD drive and a SCSI hard disk beside it, runs `folder`/`program` with this
 * machine's Node, and gives the console's output. The guest has no network and can write nothing of the host's.
 */
export function runInGuest(folder, iso, program) {
  const kernel = unpackKernel();
  const node = realpathSync(process.execPath);
  const shares = { usr: "/usr", node: dirname(node), project: PROJECT, job: folder };
  const script = `/node/${basename(node)} /job/${program}`;
  const initrd = buildInitramfs(folder, loadOrder(kernel.files, MODULES), Object.keys(shares), script);
  const qemu = spawn(
    "qemu-system-x86_64",
    [
      ...["-nodefaults", "-nic", "none", "-display", "none", "-serial", "stdio", "-no-reboot", "-m", "768"],
      ...[
        "-kernel",
        kernel.image,
        "-initrd",
        initrd,
        "-append",
        "console=ttyS0 quiet loglevel=1 panic=-1 mitigations=off",
      ],
      ...["-device", "virtio-scsi-pci", "-drive", `if=none,id=cd,media=cdrom,format=raw,readonly=on,file=${iso}`],
      ...[
        "-device",
        "scsi-cd,drive=cd,scsi-id=0",
        "-blockdev",
        "null-co,node-name=disk",
        "-device",
        "scsi-hd,drive=disk,scsi-id=1",
      ],
      ...Object.values(shares).flatMap((path, tag) => [
        "-virtfs",
        `local,path=${path},mount_tag=share${tag},security_model=none,readonly=on,multidevs=remap`,
      ]),
    ],
    { timeout: 550_000 },
  );
  const output = [];
  for (const stream of [qemu.stdout, qemu.stderr]) stream.on("data", (chunk) => output.push(chunk));
  return new Promise<string>((resolve, reject) =>
    qemu.on("error", reject).on("close", () => resolve(Buffer.concat(output).toString())),
  );
}
