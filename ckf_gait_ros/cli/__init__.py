"""The `ckf-gait` command."""
