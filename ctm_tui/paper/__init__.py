"""The paper of Frahm and Shepelyansky, reproduced as ordinary sessions and scored."""
