#!/bin/sh
# Adds this folder's Ullage to the present user's menu and commands, and opens .ullage files with it.
# With --remove, it takes all that away again.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$data/applications/ullage.desktop
type=$data/mime/packages/ullage-type.xml
icon=$data/icons/hicolor/scalable/apps/ullage.svg
link=$HOME/.local/bin/ullage

# An ullage command that pip has installed is not a link to an application, and is left alone.
link_is_ours() { [ -L "$link" ] && [ -e "$(dirname "$(readlink "$link")")/ullage.desktop" ]; }

case ${1:-} in
"")
    mkdir -p "${entry%/*}" "${type%/*}" "${icon%/*}" "${link%/*}"
    cat "$here/ullage.svg" > "$icon"
    cat "$here/ullage-type.xml" > "$type"
    # A desktop entry escapes twice: once inside the quotes, and once more as a value.
    program=$(printf '%s' "$here/ullage" | sed 's/["`$\\]/\\&/g; s/\\/\\\\/g; s/%/%%/g')
    { cat "$here/ullage.desktop"; printf 'Exec=env ULLAGE_NO_TERMINAL=1 "%s" %%f\n' "$program"; } > "$entry"
    if link_is_ours || [ ! -e "$link" ]; then ln -sf "$here/ullage" "$link"; fi
    outcome="Ullage is in your menu. Keep this folder where it is."
    ;;
--remove)
    rm -f "$entry" "$type" "$icon"
    if link_is_ours; then rm "$link"; fi
    outcome="Ullage is out of your menu. You can now delete $here."
    ;;
*)
    echo "Run $0 to install Ullage, or $0 --remove to uninstall it." >&2
    exit 2
    ;;
esac
if [ -d "${type%/*}" ] && command -v update-mime-database > /dev/null; then update-mime-database "$data/mime"; fi
if [ -d "${entry%/*}" ] && command -v update-desktop-database > /dev/null; then update-desktop-database "${entry%/*}"; fi
echo "$outcome"
