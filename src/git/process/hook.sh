#!/bin/sh
# Written by spinney, which undoes any change. Hands a push to the server on descriptor 3, as fields
# that end in NUL, and relays its answer. Anything but "accept", silence included, refuses.
count=${GIT_PUSH_OPTION_COUNT:-0}
{
	printf '%s\0' "${0##*/}" "$GIT_QUARANTINE_PATH" "$count"
	index=0
	while [ "$index" -lt "$count" ]; do
		eval "printf '%s\\0' \"\$GIT_PUSH_OPTION_$index\""
		index=$((index + 1))
	done
	cat && printf '\0'
} >&3 || exit 1

while IFS= read -r line <&3; do
	case $line in
	:*) printf '%s\n' "${line#:}" >&2 ;;
	accept) exit 0 ;;
	*) exit 1 ;;
	esac
done
exit 1
