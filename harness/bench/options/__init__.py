"""The options, each defined once: `--name` for `imu-hil`, `--hil-name` for pytest."""
