# shellcheck shell=bash
# Several hosts on one Linux machine: network namespaces on a bridge, with a name server. Needs root.
#
# Sourcing this starts the script again in namespaces of its own. No packet leaves them, what it writes in /etc, /opt
# and /run stays inside, and its processes end with it. $scratch is removed afterwards; the logs there are printed on failure.

# shellcheck source=scripts/lib/check.sh
. "$(dirname "${BASH_SOURCE[0]}")/check.sh"
hedgerow=${HEDGEROW:-$root/hedgerow}

if [[ $$ != 1 || ! -v scratch ]]; then
  require unshare ip dnsmasq curl jq
  [ "$(id -u)" = 0 ] || fail "network namespaces need root"
  # Inside, the launcher could download nothing for its build.
  "$hedgerow" --version
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
  scratch=$scratch unshare --net --mount --pid --fork --kill-child --mount-proc bash "$0" "$@" && exit
  find "$scratch" -name '*.log' -exec tail -v -n 15 {} + >&2
  exit 1
fi

# The first process of a namespace ignores the signals that it does not trap.
trap 'exit 130' HUP INT TERM
unset HEDGEROW_TOKEN

mkdir "$scratch/layers"
mount -t tmpfs layers "$scratch/layers"
for folder in /etc /opt; do
  layer=$scratch/layers$folder
  mkdir -p "$layer/upper" "$layer/work"
  mount -t overlay layer -o "lowerdir=$folder,upperdir=$layer/upper,workdir=$layer/work" $folder
done
mount -t tmpfs run /run
# The JVMs of different process namespaces would claim each other's files there.
mkdir -p /tmp/hsperfdata_root
mount -t tmpfs perf /tmp/hsperfdata_root
cd "$scratch" || exit

subnet=10.77.0
hosts=1
ip link set lo up
ip link add name switch up type bridge
ip address add $subnet.1/24 dev switch

mkdir /run/names
rm -f /etc/hosts /etc/resolv.conf
echo "127.0.0.1 localhost" >/etc/hosts
echo "nameserver $subnet.1" >/etc/resolv.conf
dnsmasq --conf-file=/dev/null --no-resolv --no-hosts --hostsdir=/run/names --local=/#/ --user=root --pid-file=

# unplugged_host NAME [ALIAS]... makes a host around the device "card". Hosts may share an alias.
unplugged_host() {
  local address=$subnet.$((++hosts))
  ip netns add "$1"
  ip link set card netns "$1" name eth0
  ip -n "$1" address add "$address/24" dev eth0
  ip -n "$1" link set eth0 up
  ip -n "$1" link set lo up
  echo "$address $*" >"/run/names/$1"
}

# host NAME [ALIAS]...
host() {
  ip link add name "port$hosts" up master switch type veth peer name card
  unplugged_host "$@"
}

# on HOST COMMAND...
on() { ip netns exec "$@"; }

# start HOST COMMAND... runs it in the background, and leaves its process id in $!.
start() { ip netns exec "$@" >>"$scratch/$1.log" 2>&1 & }

get() { curl --silent --show-error --fail --max-time 10 "$@"; }

# http_server HOST PORT starts an nginx that answers every request with its host's name and the request's method and
# target. It leaves its process id in $!.
http_server() {
  cat >"$1-$2.conf" <<CONFIG
daemon off; master_process off; pid $1-$2.pid; events {}
http { access_log off; server { listen $2; return 200 "$1 \$request_method \$request_uri"; } }
CONFIG
  start "$1" nginx -p "$scratch/" -e stderr -c "$1-$2.conf"
}

# proxies URL HOST_PATTERN [CURL_FLAG]... sends a GET and a POST without credentials, which an http_server must answer.
proxies() {
  get "${@:3}" "$1/page?n=1" | grep -xE "$2 GET /page\?n=1" &&
    get "${@:3}" --data text "$1/form" | grep -xE "$2 POST /form"
}

# guide_step HEADING N prints the Nth block of commands under a heading of docs/guides/deployment.md.
guide_step() {
  awk -v heading="$1" -v wanted="$2" '/^```$/ { inside = 0 } inside { print; found = 1 }
    /^##+ / { sub(/^#+ /, ""); here = $0 == heading } here && /^```sh/ { inside = ++n == wanted }
    END { exit !found }' "$root/docs/guides/deployment.md" || fail "the guide has no step $2 under $1"
}

# has_workers N HOST:PORT asks a dispatcher's admin port.
has_workers() { [ "$(get "http://$2/metrics" | grep -c '^hedgerow_worker_ready{.* 1\(\.0\)\?$')" = "$1" ]; }

# lost_none FILE reads a result document.
lost_none() { jq -e '.points[0].measured.jobs | debug | .completed > 0 and .completed == .offered' "$1" 2>&1; }
