import { checkHost } from '../../model/host.js';
import { checkWhole } from '../../model/numbers.js';
import { badInput } from '../../notices/errors.js';
import { printable } from '../../text/safe-text.js';
import { quoted } from '../../text/words.js';
import { REPORT_FORMAT, REPORT_MARK } from './read-host-report.js';

export interface ProbeOptions {
  /** The host as the inventory names it. The default is the script's argument, or else the host's own name. */
  host?: string;
  /** The folder under which the disks are mounted. */
  devices?: string;
  rings?: string;
  reconCache?: string;
  /** The seconds after which a disk is given up as hung. */
  timeout?: number;
}

const PROBE_DEFAULTS = { devices: '/srv/node', rings: '/etc/swift', reconCache: '/var/cache/swift', timeout: 45 };

/** One script then serves all hosts, as `sh -s NAME`. */
// biome-ignore lint/suspicious/noTemplateCurlyInString: It is shell code.
const OWN_NAME = '${1:-$(uname -n || cat /proc/sys/kernel/hostname)}';

/** The POSIX shell script that prints a host report. */
export function probeScript(options: ProbeOptions = {}): string {
  const { host, timeout = PROBE_DEFAULTS.timeout } = options;
  const folder = (name: 'devices' | 'rings' | 'reconCache'): string =>
    folderWord(options[name] ?? PROBE_DEFAULTS[name]);
  checkWhole(timeout, 'timeout', 1, 3600);
  return `#!/bin/sh
# Prints a host report for ring-builder. It only reads.
host=${host === undefined ? OWN_NAME : `'${checkHost(host, 'host')}'`}
devices=${folder('devices')}
rings=${folder('rings')}
recon_cache=${folder('reconCache')}
timeout=${timeout}
${BODY.replaceAll('\\${', '${')}`;
}

/** A path as one shell word that nothing expands, and that no command takes for a flag. */
function folderWord(path: string): string {
  if (typeof path !== 'string' || path === '' || printable(path) !== path)
    throw badInput(`A folder must be a path without control characters, not ${quoted(path)}.`);
  return `"${(path.startsWith('/') ? path : `./${path}`).replace(/["$`\\]/g, '\\$&')}"`;
}

// The shell's `${` is written `\${` here.
const BODY = String.raw`
has() { command -v "$1" >/dev/null; }

md5() {
  if has md5sum; then md5sum; elif has openssl; then openssl md5 -r; else busybox md5sum; fi
}

# Sets $word to the text, with every odd byte as %XX.
encode() {
  word=$1
  case $word in *[!A-Za-z0-9._-]*) ;; *) return ;; esac
  rest=$word word=
  while [ -n "$rest" ]; do
    byte=\${rest%"\${rest#?}"} rest=\${rest#?}
    case $byte in
      [A-Za-z0-9._-]) word=$word$byte ;;
      *) word=$word$(printf '%%%02X' $(($(printf %d "'$byte") & 255))) ;;
    esac
  done
}

list_rings() {
  for file in "$rings"/*.ring.gz "$rings"/*.ring; do
    [ -f "$file" ] || continue
    sum=$(md5 <"$file") || continue
    encode "\${file##*/}"
    echo "ring $word \${sum%% *}"
  done
}

list_recon() {
  for kind in account container object; do
    file=$recon_cache/$kind.recon
    [ -f "$file" ] && json=$(head -c 4000000 "$file" | tr -cd ' -~') && printf 'recon %s %s\n' "$kind" "$json"
  done
}

# The block devices under the operating system, each between spaces.
find_system_drives() {
  printf ' '
  df -P / /boot /usr /var | while read -r source _; do
    case $source in /dev/*) echo "$source" && lsblk -nrpso KNAME "$source" ;; esac
  done | tr '\n' ' '
}

# The facts that lsblk has of a block device, and of the drives under it.
describe_drive() {
  lsblk -nrpso TYPE,KNAME,ROTA,UUID,SERIAL "$1" | awk -F '[ ]' -v of_system="$system_drives" '
    NR == 1 && $4 != "" { printf " filesystem=%s", $4 }
    $1 == "disk" && !seen[$2]++ { drives++; spins += $3; if ($5 != "") serial = $5 }
    $1 == "disk" && index(of_system, " " $2 " ") { printf " system" }
    END {
      if (drives) printf " kind=%s", (spins ? "hdd" : "ssd")
      if (drives == 1 && serial != "") printf " serial=%s", serial
    }'
}

# Prints the "disk" line of the current folder, and fails if that is not a mount point.
describe_disk() {
  space=$(df -Pk .) numbers=$(stat -c %d . .. /) facts=
  # shellcheck disable=SC2086 # The three device numbers are to be split.
  set -- $numbers
  case $space in *"% $PWD") ;; *) [ "$1" != "$2" ] || [ -f .ismount ] || return 1 ;; esac
  [ $# = 3 ] && [ "$1" = "$3" ] && facts=' system'
  case $space in *'% /') facts=' system' ;; esac
  # shellcheck disable=SC2086 # The header has seven words, and the row follows.
  set -- $space
  case $system_drives in *" $8 "*) facts=' system' ;; esac
  case $8 in /dev/*) facts=$facts$(describe_drive "$8") ;; esac
  case $facts in *filesystem=*) ;; *)
    # The id that XFS gives here is a device number, which a reboot may change.
    id=$(stat -f -c '%i %T' .)
    case $id in '' | '0 '* | *' xfs') ;; *) facts="$facts filesystem=\${id%% *}" ;; esac
  esac
  printf 'disk %s mounted kib=%s,%s,%s%s\n' "$name" "$9" "\${10}" "\${11}" "$facts"
}

limited() {
  if [ -n "$has_timeout" ]; then timeout -s KILL $((timeout + 1)) "$@"; else "$@"; fi
}

# Counts the suffix folders of each partition in the current folder. A folder has two links more than it has subfolders,
# so a large partition need not be listed. Lines stay short, so that those of several disks never mix.
list_partitions() {
  {
    limited find -L . -mindepth 1 -maxdepth 2 -type d \( -path './*/*' -name '[0-9a-f][0-9a-f][0-9a-f]' -print \
      -o ! -path './*/*' \( -name '*[!0-9]*' -prune -o -links +65 -prune -exec ls -dnL {} + \) \)
    echo "status $?"
  } 2>&1 | awk -F / -v lead="partitions $name $1" '
    function note(partition, count) {
      line = line " " partition ":" count
      if (length(line) > 2000) { print lead line; fflush(); line = "" }
    }
    $1 == "." { if ($2 != last) { if (count) note(last, count); last = $2; count = 0 } count++; next }
    /^d/ { split($1, words, " "); note($2, words[2] - 2); next }
    /^status / { status = $0; next }
    # A replicator may delete a partition while it is being listed.
    /^(find|ls): .*No such file/ { raced = 1; next }
    { failed = 1 }
    END {
      if (count) note(last, count)
      if (line != "") print lead line
      exit (failed || !(status == "status 0" || (status == "status 1" && raced)))
    }'
}

# Fails if any part of the disk cannot be read.
read_disk() {
  cd -P "$1" || return
  describe_disk || { echo "disk $name unmounted"; return; }
  folders=$(find . -maxdepth 1 ! -name '*[!a-z0-9_-]*') || return
  for folder in $folders; do
    folder=\${folder#./}
    case $folder in
      objects-*[!0-9]*) ;;
      accounts | containers | objects | objects-[0-9]*) (cd "./$folder" && list_partitions "$folder") || return ;;
      async_pending*)
        first=$({ limited find -H "$folder" ! -type d || echo failed; } | sed 1q) || return
        [ -z "$first" ] || echo "updates $name $folder"
    esac
  done
}

# Reads all disks at once, and prints "stop" when they are done or the time is up. A hung disk is left behind.
read_disks() {
  sleep "$timeout" >/dev/null &
  timer=$!
  {
    for path in "$devices"/* "$devices"/.[!.]*; do
      case $path in "$devices/*" | "$devices/.[!.]*") [ -d "$path" ] || continue ;; esac
      encode "\${path##*/}"
      name=$word
      echo "folder $name"
      {
        set -f
        if [ -f "$path" ]; then echo "file $name"
        elif read_disk "$path"; then echo "done $name"
        else echo "unreadable $name"
        fi
      } &
    done
    wait
    # Once the time is up this cannot be written, so that no other process with the timer's id is killed.
    echo stop && kill "$timer"
  } &
  wait "$timer"
  has sleep || wait
  echo stop
}

until_stop() {
  if has sed; then sed '/^stop$/q'; return; fi
  while read -r line; do printf '%s\n' "$line"; [ "$line" != stop ] || break; done
}

main() {
  exec </dev/null 2>/dev/null
  unset CDPATH BLOCK_SIZE DF_BLOCK_SIZE LS_BLOCK_SIZE
  export LC_ALL=C PATH="$PATH:/usr/sbin:/sbin"
  has_timeout=$(command -v timeout)
  report=$(
    printf '%s\n' "${REPORT_MARK} ${REPORT_FORMAT} $host $(date +%s)"
    list_rings
    list_recon
    system_drives=$(find_system_drives)
    read_disks | until_stop
  )
  sum=$(printf '%s\n' "$report" | md5) || sum=-
  printf '%s\nend %s %s\n' "$report" $((\${#report} + 1)) "\${sum%% *}"
  exit
}

main
`;
