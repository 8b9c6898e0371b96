#!/bin/sh
# Starts the chromium on PATH without the address bar's own pages and the spare renderer, which it would start for every
# context and which take most of a short test's time. Only the last --disable-features counts, and Playwright's keeps
# the browser off the network, so this adds to that list.
for argument; do
  shift
  case $argument in
    --disable-features=*) argument="$argument,WebUIOmniboxPopup,WebUIOmniboxAimPopup,SpareRendererForSitePerProcess" ;;
  esac
  set -- "$@" "$argument"
done
exec chromium "$@"
