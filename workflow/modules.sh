# Sourced by a job's bash, to load the modules that are its arguments.
# Sites' scripts are not written for bash's strict mode.
set +euo pipefail
spanlife_modules=("$@")
set --

# The functions of the user's shell; failing those, the usual places where a site defines its own.
eval "$SPANLIFE_FUNCTIONS"
for spanlife_file in "${MODULESHOME:+$MODULESHOME/init/bash}" "${LMOD_PKG:+$LMOD_PKG/init/bash}" \
    /etc/profile.d/*lmod.sh /etc/profile.d/*modules.sh /etc/profile; do
    command -v module >/dev/null && break
    [[ -r $spanlife_file ]] && source "$spanlife_file"
done

if ! command -v module >/dev/null; then
    export SPANLIFE_MODULES_FAULT="there is no \`module\` command"
elif ! module load "${spanlife_modules[@]}"; then
    export SPANLIFE_MODULES_FAULT="\`module load ${spanlife_modules[*]}\` failed"
fi
set -euo pipefail
