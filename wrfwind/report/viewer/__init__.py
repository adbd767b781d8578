"""The data behind the interactive atlas. The scripts that show it are in ../assets."""
