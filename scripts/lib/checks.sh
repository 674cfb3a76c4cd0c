# Sourced by the checks on several hosts, which keep their logs in the working directory.

fail() {
  tail -n 20 ./*.log ./*.out 2>/dev/null || true
  echo "Error: $*" >&2
  exit 1
}

# await SECONDS COMMAND...
await() {
  local end=$((SECONDS + $1))
  shift
  until "$@" >/dev/null 2>&1; do
    [ "$SECONDS" -lt "$end" ] || fail "this never held: $*"
    sleep 0.2
  done
}
