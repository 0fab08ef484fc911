#!/bin/sh
echo "Unknown encoder 'libspeex'" >&2
exit 1
