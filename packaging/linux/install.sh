#!/bin/sh
# Adds this folder's Ullage to the present user's menu, and opens .ullage files with it.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
mkdir -p "$data/applications" "$data/mime/packages" "$data/icons/hicolor/scalable/apps"
cp "$here/ullage.svg" "$data/icons/hicolor/scalable/apps/"
cp "$here/ullage-type.xml" "$data/mime/packages/"
{ cat "$here/ullage.desktop"; printf 'Exec="%s/ullage" %%f\n' "$here"; } > "$data/applications/ullage.desktop"
if command -v update-mime-database > /dev/null; then update-mime-database "$data/mime"; fi
if command -v update-desktop-database > /dev/null; then update-desktop-database "$data/applications"; fi
echo "Ullage is in your menu. Keep this folder where it is."
