# Runs mongod as the one member of a replica set, with authentication. Arguments go to mongod.
set -eu

# Authentication in a replica set needs a key file. No other member has to know this one.
umask 077
key="${TMPDIR:-/tmp}/mongod.key"
rm -f "$key"
head -c 384 /dev/urandom | base64 >"$key"

exec mongod --replSet=consortia --keyFile="$key" --nounixsocket --quiet \
    --setParameter=wiredTigerConcurrentWriteTransactions=128 \
    --setParameter=shutdownTimeoutMillisForSignaledShutdown=0 "$@"
