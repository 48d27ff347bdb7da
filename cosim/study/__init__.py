"""Many runs from one file: `cosim sweep`."""
