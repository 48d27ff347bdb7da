"""The built-in controllers. Each is an FMI slave, found by its entry point."""
